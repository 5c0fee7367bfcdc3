"""The `burnin` and `estimates` tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylomc.choices import BURNIN_METHODS
from phylomc.convergence.stationarity import Quantity, Stationarity, batches
from phylomc.convergence.traces import burnin_estimators as estimators
from phylomc.convergence.traces import series
from phylomc.convergence.traces.burnin_estimators import Cut
from phylomc.convergence.traces.trace_ess import tracer_estimate
from phylomc.model.arrays import Floats
from phylomc.parallel import Workers

_LEAST_FOR_ESTIMATORS = 20


@dataclass(frozen=True)
class EstimatorSettings:
    alpha: float
    geweke_first: float
    geweke_last: float
    quantiles: Sequence[float]
    tolerance: float


@dataclass(frozen=True)
class BurninRow:
    chain: str
    burnin_samples: int | None
    burnin_generation: int | None
    burnin_fraction: float | None
    converged: bool | None
    limiting_quantity: str | None
    note: str | None


@dataclass(frozen=True)
class EstimateRow:
    chain: str
    quantity: str
    method: str
    burnin_samples: int | None = None
    burnin_generation: int | None = None
    converged: bool | None = None
    statistic: float = math.nan
    ess: float = math.nan
    sem: float = math.nan
    note: str | None = None


def burnin_row(found: Stationarity) -> BurninRow:
    """Samples are those of the trace if the chain has one, and else its trees."""
    verdict, chain = found.verdict, found.chain
    samples = chain.trace if chain.trace is not None else chain.trees
    if not verdict.converged or samples is None:
        return BurninRow(chain.name, None, None, None, verdict.converged, verdict.limiting_quantity, verdict.note)
    cut = int(found.burnin(samples).amount)
    generation = int(samples.generations[cut]) if samples.numbered else None
    return BurninRow(chain.name, cut, generation, cut / len(samples), True, verdict.limiting_quantity, verdict.note)


def estimate_rows(found: Stationarity, settings: EstimatorSettings, workers: Workers) -> list[EstimateRow]:
    parts = workers.map(lambda batch: _batch_rows(batch, settings), batches(found.quantities), "Estimators")
    return [row for part in parts for row in part]


def _defect(values: Floats) -> str | None:
    return (
        f"fewer than {_LEAST_FOR_ESTIMATORS} samples" if len(values) < _LEAST_FOR_ESTIMATORS else series.defect(values)
    )


def _batch_rows(batch: list[Quantity], settings: EstimatorSettings) -> list[EstimateRow]:
    sound = [quantity for quantity in batch if not _defect(quantity.series.values)]
    cuts: dict[Quantity, list[Cut]] = {}
    if sound:
        rows = np.array([series.centred(quantity.series.values)[0] for quantity in sound])
        geweke = estimators.geweke(rows, settings.geweke_first, settings.geweke_last, settings.alpha)
        for quantity, *tested in zip(sound, geweke, estimators.heidelberger_welch(rows, settings.alpha), strict=True):
            profile = quantity.profile
            most, least = np.nanargmax(profile.ess), np.nanargmin(profile.sem)
            cuts[quantity] = [
                Cut(int(profile.cuts[most]), float(profile.ess[most])),
                Cut(int(profile.cuts[least]), float(profile.sem[least])),
                *tested,
                estimators.raftery_lewis(quantity.series.values, settings.quantiles, settings.tolerance),
            ]
    return [
        _row(quantity, method, cuts[quantity][index] if quantity in cuts else None)
        for quantity in batch
        for index, method in enumerate(BURNIN_METHODS)
    ]


def _row(quantity: Quantity, method: str, cut: Cut | None) -> EstimateRow:
    one, profile = quantity.series, quantity.profile
    key = one.chain, one.quantity, method
    if cut is None:
        return EstimateRow(*key, note=_defect(one.values))
    if cut.samples is None and method == "raftery-lewis":
        return EstimateRow(*key, note="no quantile divides the samples")
    if cut.samples is None or cut.samples >= len(one.values):
        return EstimateRow(*key, cut.samples, None, False, cut.statistic, note="no stationary part")
    ess = sem = math.nan
    if cut.samples in profile.cuts:
        step = np.searchsorted(profile.cuts, cut.samples)
        ess, sem = float(profile.ess[step]), float(profile.sem[step])
    elif not series.defect(one.values[cut.samples :]):
        estimate = tracer_estimate(one.values[cut.samples :])
        ess, sem = estimate.ess, estimate.sem
    generation = int(one.generations[cut.samples]) if one.numbered else None
    note = quantity.reason_to_ignore and f"not used for the recommendation: {quantity.reason_to_ignore}"
    return EstimateRow(*key, cut.samples, generation, True, cut.statistic, ess, sem, note)
