"""The exact variance of a design, with no simulation."""

import math
from dataclasses import dataclass

import numpy as np

from phylomc.model.arrays import Floats, Ints
from phylomc.rds.designs import REVERSIBLE, Design
from phylomc.rds.simulation import Plan, planned_referrers


@dataclass(frozen=True)
class TheoryRow:
    design: str
    samples: int
    lambda2: float = math.nan
    spectral_gap: float = math.nan
    lag1_covariance: float = math.nan
    ipw_variance: float = math.nan
    ipw_design_effect: float = math.nan
    above_threshold: bool | None = None
    note: str | None = None


def distance_counts(referrers: Ints) -> Floats:
    """How many ordered pairs of participants of one referral tree lie at each distance."""
    counts = np.zeros(len(referrers) + 1)
    counts[0] = len(referrers)
    depths: dict[int, Floats] = {}
    for node, parent in reversed(list(enumerate(referrers.tolist()))):
        below = np.append(0, depths.pop(node, 1.0))
        if parent >= 0:
            earlier = depths.get(parent, np.ones(1))
            pairs = np.convolve(earlier, below)
            counts[: len(pairs)] += 2 * pairs
            shorter, depths[parent] = sorted((earlier, below), key=len)
            depths[parent][: len(shorter)] += shorter
    return np.trim_zeros(counts, "b")


def theory_rows(design: Design, feature: Floats, shares: Floats | float, plan: Plan) -> list[TheoryRow]:
    """`shares` is each state's part of the population: 1/N for nodes, or more for blocks."""
    if design.name == "request-c":
        return [TheoryRow(design.name, size, note="request C is not a Markov chain") for size in plan.sizes]
    obstacles = {
        "the chain is not reversible": design.name not in REVERSIBLE,
        "sampling is without replacement": not plan.replace,
        "the number of referrals is random": plan.chances is not None,
        "the start is not --start stationary": plan.start != "stationary",
    }
    reason = next((text for text, applies in obstacles.items() if applies), None)
    growth = (
        float(plan.coupons[plan.coupons > 0].mean() if plan.coupons.any() else 0)
        if plan.chances is None
        else plan.chances @ np.arange(len(plan.chances))
    )
    above = None if math.isnan(design.lambda2) else bool(design.lambda2 * math.sqrt(growth) > 1)
    lag1, rows = design.covariances(feature, 2)[1], []
    for size in plan.sizes:
        variance = effect = math.nan
        if not reason:
            counts = distance_counts(planned_referrers(plan, size))
            covariances = design.covariances(feature * shares / design.stationary, len(counts))
            variance = float(counts @ covariances) / size**2
            effect = variance * size / covariances[0] if covariances[0] > 1e-24 else math.nan
        rows.append(
            TheoryRow(
                design.name,
                size,
                design.lambda2,
                1 - design.lambda2,
                lag1,
                variance,
                effect,
                above,
                reason and f"no variance: {reason}",
            )
        )
    return rows
