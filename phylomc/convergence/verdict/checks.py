"""The checks of an analysis. One that compares runs fails only if chance cannot explain the value."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtri, ndtri

from phylomc.choices import RUN_LONGER
from phylomc.convergence.stationarity import Stationarity
from phylomc.convergence.traces import series
from phylomc.convergence.traces.parameter_comparison import equal_lengths, rhat
from phylomc.convergence.traces.trace_ess import tracer_estimate
from phylomc.convergence.verdict import rows as verdict
from phylomc.convergence.verdict.rows import CheckRow, Thresholds
from phylomc.errors import listing
from phylomc.model.arrays import Floats, Ints
from phylomc.model.chain import COMBINED, TOPOLOGY, Chain, sampling_step
from phylomc.parallel import Workers, cached_property

if TYPE_CHECKING:
    from phylomc.convergence.trees.tree_runs import TreeRuns

_LONGER_IF_UNSETTLED = 2.0
_SPLITS_PER_BRANCH = 3


@dataclass
class Checks:
    """`chains` are after burn-in. `automatic` has the analysis that chose a chain's burn-in, if one did."""

    chains: Sequence[Chain]
    automatic: Mapping[str, Stationarity]
    dropped: float
    trees: "TreeRuns | None"
    ess_method: str
    limits: Thresholds
    workers: Workers
    factors: list[float] = field(default_factory=list)

    def rows(self) -> list[CheckRow]:
        columns: dict[str, dict[str, Floats]] = {}
        for chain in self.chains:
            if chain.trace is not None:
                for name, values in zip(chain.trace.names, chain.trace.values, strict=True):
                    columns.setdefault(name, {})[chain.name] = values
        parameters = self.workers.map(
            lambda name: self._parameter(name, columns[name], len(columns)), columns, "Parameters"
        )
        rows = [*map(self._stationarity, self.chains), *(row for part in parameters for row in part)]
        if self.trees is not None:
            rows.append(self._tree_ess(self.trees))
            rows += [self._asdsf(self.trees), self._nsup(self.trees)] if len(self.trees) > 1 else []
        return rows

    @cached_property
    def _length(self) -> int | None:
        """The last generation of the longest run."""
        parts = [part for chain in self.chains for part in (chain.trace, chain.trees) if part is not None]
        ends: list[Ints] = [part.generations for part in parts if part.numbered]
        return max((int(end[-1]) + sampling_step(end) for end in ends), default=None)

    def _longer(self, factor: float) -> int | None:
        """Record that the whole run must grow by this factor, and give its length then, rounded up to two digits."""
        self.factors.append(factor)
        if not self._length or self._length * factor >= 2**62:
            return None
        unit = 10 ** max(0, len(str(math.ceil(self._length * factor))) - 2)
        return math.ceil(self._length * factor / unit) * unit

    def _stationarity(self, chain: Chain) -> CheckRow:
        found = self.automatic.get(chain.name) or Stationarity(chain, self.workers)
        outcome, key = found.verdict, (verdict.STATIONARITY, chain.name, found.verdict.limiting_quantity)
        if outcome.converged and (chain.name in self.automatic or found.holds_from_the_start()):
            return CheckRow(*key, passed=True)
        if outcome.converged:
            return CheckRow(*key, passed=False, advice="drop more as burn-in, or use --burnin auto")
        if outcome.broken:
            return CheckRow(
                *key, passed=False, advice=f"{outcome.limiting_quantity} is not finite: check the model and its priors"
            )
        needed = self._longer(_LONGER_IF_UNSETTLED)
        return CheckRow(*key, passed=False, advice=f"{outcome.note}; {RUN_LONGER}", needed_generations=needed)

    def _ess_row(self, check: str, chain: str, quantity: str, ess: float, least: float) -> CheckRow:
        if ess >= least:
            return CheckRow(check, chain, quantity, ess, least, True)
        if math.isnan(ess):
            return CheckRow(check, chain, quantity, ess, least, False, f"too few samples; {RUN_LONGER}")
        needed = self._longer(self.dropped + (1 - self.dropped) * least / ess)
        return CheckRow(check, chain, quantity, ess, least, False, RUN_LONGER, needed)

    def _parameter(self, name: str, by_chain: dict[str, Floats], count: int) -> list[CheckRow]:
        runs, chain = list(by_chain.values()), COMBINED if len(by_chain) > 1 else next(iter(by_chain))
        pooled = np.concatenate(runs)
        defect = series.defect(pooled)
        if defect and defect != series.TOO_FEW:
            return [CheckRow(verdict.PARAMETER_ESS, chain, name, advice=defect)]
        ess = math.nan if defect else tracer_estimate(pooled).ess
        if series.is_indicator(name, pooled):
            return [CheckRow(verdict.PARAMETER_ESS, chain, name, ess, advice="a model indicator, which is not judged")]
        rows = [self._ess_row(verdict.PARAMETER_ESS, chain, name, ess, self.limits.min_ess)]
        if len(runs) > 1 and min(map(len, runs)) >= series.LEAST_SAMPLES:
            rows.append(self._rhat(name, equal_lengths(runs), count))
        return rows

    def _rhat(self, name: str, runs: Floats, count: int) -> CheckRow:
        """Between stationary half-runs, (R̂² − 1 + 1/n) × their ESS × their degrees of freedom is about χ²."""
        key, value = (verdict.RHAT, COMBINED, name), rhat(runs)
        if value <= self.limits.max_rhat:
            return CheckRow(*key, value, self.limits.max_rhat, True)
        half_ess = min(len(run) if series.defect(run) else tracer_estimate(run).ess for run in runs) / 2
        degrees = 2 * len(runs) - 1
        chance = chdtri(degrees, self.limits.alpha / (2 * count)) / degrees / half_ess
        if value**2 - 1 + 1 / (runs.shape[1] // 2) <= chance:
            return CheckRow(
                *key, value, self.limits.max_rhat, True, "chance explains it at this ESS; longer runs would lower it"
            )
        return CheckRow(*key, value, self.limits.max_rhat, False, "the runs differ by more than chance")

    def _tree_ess(self, runs: "TreeRuns") -> CheckRow:
        chain, estimate = COMBINED if len(runs) > 1 else runs.names[0], runs.joined_measures.estimate(self.ess_method)
        if estimate.note == series.ONE_TOPOLOGY:
            where = (
                "every run has the same single topology"
                if len(runs) > 1
                else "one topology: decisive data, or a stuck run"
            )
            return CheckRow(verdict.TREE_ESS, chain, TOPOLOGY, estimate.ess, advice=where)
        return self._ess_row(verdict.TREE_ESS, chain, TOPOLOGY, estimate.ess, self.limits.min_tree_ess)

    def _asdsf(self, runs: "TreeRuns") -> CheckRow:
        from phylomc.convergence.trees.tree_runs import split_deviations

        frequencies = runs.frequencies[:, runs.frequent_splits(0.1)]
        key, value = (verdict.ASDSF, COMBINED, TOPOLOGY), split_deviations(frequencies)[0]
        if math.isnan(value):
            return CheckRow(*key, advice="no informative split reaches a frequency of 0.1")
        if value <= self.limits.max_asdsf:
            return CheckRow(*key, value, self.limits.max_asdsf, True)
        if value > asdsf_by_chance(frequencies, runs.least_ess(self.ess_method), self.limits.alpha):
            return CheckRow(*key, value, self.limits.max_asdsf, False, "the runs differ by more than chance")
        times = (value / self.limits.max_asdsf) ** 2
        advice = f"chance explains it at this tree ESS; about {times:,.1f} times the samples would meet the threshold"
        return CheckRow(*key, value, self.limits.max_asdsf, True, advice)

    def _nsup(self, runs: "TreeRuns") -> CheckRow:
        from phylomc.convergence.trees.nsup import DIFFERENT_MODES, Nsup

        found = Nsup(runs, ess_method=self.ess_method, diagnosis_alpha=self.limits.alpha).summary()
        key = verdict.NSUP, COMBINED, TOPOLOGY, found.min_nsup, self.limits.min_nsup
        if math.isnan(found.min_nsup):
            return CheckRow(*key[:3], advice=found.diagnosis)
        if found.min_nsup >= self.limits.min_nsup:
            return CheckRow(*key, True)
        if found.diagnosis == DIFFERENT_MODES:
            return CheckRow(*key, False, f"different modes, worst for the split {listing(found.split or (), 3)}")
        return CheckRow(*key, True, "chance explains it at this tree ESS; longer runs would raise it")


def asdsf_by_chance(frequencies: Floats, ess: float, alpha: float) -> float:
    """The ASDSF that runs of this ESS from one posterior exceed with probability about `alpha`.

    Each split's standard deviation is a scaled χ. Rival resolutions of a branch move together, so they count as one.
    """
    degrees, mean = len(frequencies) - 1, frequencies.mean(axis=0)
    errors = np.sqrt(mean * (1 - mean) / ess)
    bias = math.sqrt(2 / degrees) * math.exp(math.lgamma((degrees + 1) / 2) - math.lgamma(degrees / 2))
    spread = math.sqrt(_SPLITS_PER_BRANCH * (1 - bias**2) * (errors**2).sum())
    return float(bias * errors.sum() + ndtri(1 - alpha) * spread) / len(mean)
