"""Simulated surveys, and the four estimators."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from phylomc.model.arrays import Floats, Ints, offsets_of
from phylomc.model.network import Network
from phylomc.parallel import Workers, cached_property, chunks
from phylomc.rds import kernels
from phylomc.rds.designs import Design, graph_of

ESTIMATORS = ("mean", "rds2", "hajek", "ipw")


@dataclass(frozen=True, eq=False)
class Plan:
    """Participant i, counted breadth first, refers `coupons[i]`, or else k with probability `chances[k]`.

    `start` is "uniform", "stationary" or a node. A smaller size is the first participants of the largest.
    """

    sizes: Sequence[int]
    coupons: Ints
    chances: Floats | None = None
    seeds: int = 1
    start: str | int = "uniform"
    replace: bool = True
    rigid: bool = False


@dataclass(frozen=True)
class SummaryRow:
    design: str
    estimator: str
    samples: int
    replicates: int
    died_out: int
    truth: float
    mean: float = math.nan
    bias: float = math.nan
    sd: float = math.nan
    rmse: float = math.nan
    design_effect: float = math.nan
    design_effect_srs: float = math.nan


@dataclass(frozen=True, eq=False)
class Surveys:
    """`estimates[replicate, size, estimator]` is NaN where a replicate died out. The referrals are kept only
    if asked.
    """

    estimates: Floats
    nodes: Ints
    referrers: Ints


@dataclass(frozen=True, eq=False)
class Simulator:
    network: Network
    design: Design
    plan: Plan
    seed: int

    @cached_property
    def _graph(self) -> kernels.Graph:
        return graph_of(self.design.weights)

    @cached_property
    def _cumulative(self) -> Floats:
        return np.append(0, np.cumsum(self.design.weights.data))

    @cached_property
    def _weights(self) -> Floats:
        """What each estimator gives a node."""
        inverse = 1 / self.design.stationary / len(self.network.names)
        inverse *= math.nan if self.design.name == "request-c" else 1
        return np.array([np.ones(len(inverse)), 1 / self.network.degrees, inverse, inverse])

    def _seeds(self, rng: np.random.Generator, replicates: int) -> Ints:
        plan, count = self.plan, len(self.network.names)
        if isinstance(plan.start, int):
            return np.full((replicates, plan.seeds), plan.start)
        chances = self.design.stationary if plan.start == "stationary" else None
        if plan.replace or plan.seeds == 1:
            return rng.choice(count, (replicates, plan.seeds), p=chances)
        return np.array([rng.choice(count, plan.seeds, replace=False, p=chances) for _ in range(replicates)])

    def _batch(self, keep: bool, replicates: slice) -> Surveys:
        plan, rng = self.plan, np.random.default_rng([self.seed, replicates.start, *self.design.name.encode()])
        shape = replicates.stop - replicates.start, max(plan.sizes)
        nodes, referrers = np.full((2, *shape), kernels.NOBODY, np.int32)
        nodes[:, : plan.seeds] = self._seeds(rng, shape[0])
        coupons = (
            np.tile(plan.coupons, (shape[0], 1))
            if plan.chances is None
            else rng.choice(len(plan.chances), shape, p=plan.chances)
        )
        rules = kernels.Rules(
            seeds=plan.seeds, replace=plan.replace, request_c=self.design.name == "request-c", rigid=plan.rigid
        )
        referrals = kernels.Referrals(coupons=coupons, uniforms=rng.random(shape), nodes=nodes, referrers=referrers)
        taken_in = np.full(len(self.network.names), kernels.NOBODY, np.int32)
        kernels.refer(self._graph, self._cumulative, rules, referrals, taken_in)

        last, weights = np.array(plan.sizes) - 1, self._weights[:, nodes]
        totals, masses = (
            np.cumsum(terms, axis=2)[:, :, last] for terms in (weights * self.network.feature[nodes], weights)
        )
        masses[ESTIMATORS.index("ipw")] = plan.sizes
        estimates = np.where(nodes[:, last] != kernels.NOBODY, totals / masses, np.nan).transpose(1, 2, 0)
        return Surveys(estimates, nodes[: keep * len(nodes)].copy(), referrers[: keep * len(nodes)].copy())

    def run(self, replicates: int, keep: bool, workers: Workers) -> Surveys:
        _ = self._graph, self._cumulative, self._weights  # computed once, before the work is shared out
        parts = workers.spread(
            partial(self._batch, keep), chunks(replicates, 2**17 // max(self.plan.sizes)), self.design.name
        )
        return Surveys(
            *(np.concatenate([getattr(part, name) for part in parts]) for name in ("estimates", "nodes", "referrers"))
        )

    def summary_rows(self, surveys: Surveys) -> list[SummaryRow]:
        """Replicates that died out are left out. For the two ratios, the variance under independence is to
        first order. A simple random sample with replacement has the feature's variance over its size.
        """
        feature, chances, rows = self.network.feature, self.design.stationary, []
        truth, spread = float(feature.mean()), float(feature.var())
        for e, (estimator, weights) in enumerate(zip(ESTIMATORS, self._weights, strict=True)):
            limit = chances @ (weights * feature) / (chances @ weights)
            terms = (
                weights * feature - limit if estimator == "ipw" else weights * (feature - limit) / (chances @ weights)
            )
            single = float(chances @ terms**2) if self.design.name != "request-c" else math.nan
            for s, size in enumerate(self.plan.sizes):
                alive = np.isfinite(surveys.estimates[:, s, 0])
                values, figures = surveys.estimates[alive, s, e], []
                if len(values):
                    sd = float(values.std(ddof=1)) if len(values) > 1 else math.nan
                    effects = [sd**2 * size / one if one > 1e-24 * truth**2 else math.nan for one in (single, spread)]
                    figures = [
                        values.mean(),
                        values.mean() - truth,
                        sd,
                        np.sqrt(((values - truth) ** 2).mean()),
                        *effects,
                    ]
                rows.append(
                    SummaryRow(self.design.name, estimator, size, len(alive), int((~alive).sum()), truth, *figures)
                )
        return rows


def planned_referrers(plan: Plan, size: int) -> Ints:
    """The referrer of each participant, or −1, if every referral succeeds."""
    return np.searchsorted(plan.seeds + offsets_of(plan.coupons), np.arange(size), "right") - 1
