"""Whether what is left after burn-in is enough: the four run-length tests of Sahlin (2011)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phylomc.convergence.traces import series
from phylomc.convergence.traces.burnin_estimators import two_state_chain
from phylomc.convergence.traces.trace_ess import tracer_estimate
from phylomc.model.chain import sampling_step
from phylomc.model.trace import Series, Trace, joined_traces


@dataclass(frozen=True)
class RunLengthSettings:
    min_ess: float
    max_relative_error: float
    quantile: float
    accuracy: float
    tolerance: float
    alpha: float
    true_means: Mapping[str, float]


@dataclass(frozen=True)
class RunLengthRow:
    """`needed_generations` is the length of the whole run, burn-in included, at which a failed test should pass."""

    chain: str
    quantity: str
    test: str
    value: float = math.nan
    threshold: float = math.nan
    passed: bool | None = None
    needed_generations: int | None = None
    note: str | None = None


def later_half_means(traces: Sequence[Trace]) -> dict[str, float]:
    pooled = joined_traces([trace.take(slice(len(trace) // 2, None)) for trace in traces])
    return {
        name: float(row.mean()) for name, row in zip(pooled.names, pooled.values, strict=True) if np.isfinite(row).all()
    }


def generations_for(kept: Series, factor: float) -> int | None:
    """The generation by which there are `factor` times the samples that are kept now."""
    needed = float(kept.generations[0]) + len(kept.values) * factor * sampling_step(kept.generations)
    return math.ceil(needed) if kept.numbered and needed < 2**62 else None


def run_length_rows(kept: Series, settings: RunLengthSettings) -> list[RunLengthRow]:
    """The tests of one series, from which the burn-in has been taken."""
    values, n = kept.values, len(kept.values)
    tests = [
        "sample-size",
        "stability",
        "raftery-lewis",
        *(["true-mean"] if kept.quantity in settings.true_means else []),
    ]
    if defect := series.defect(values):
        failed = defect == series.TOO_FEW or series.is_broken(kept.quantity, values)
        return [
            RunLengthRow(kept.chain, kept.quantity, test, passed=False if failed else None, note=defect)
            for test in tests
        ]

    def row(test: str, value: float, threshold: float, passed: bool, factor: float = math.inf) -> RunLengthRow:
        needed = None if passed else generations_for(kept, factor)
        return RunLengthRow(kept.chain, kept.quantity, test, value, threshold, passed, needed)

    estimate = tracer_estimate(values)
    scale = series.scale_of(values)
    mean = scale * float((values / scale).mean())
    rows = [
        row(
            "sample-size",
            estimate.ess,
            settings.min_ess,
            estimate.ess > settings.min_ess,
            settings.min_ess / estimate.ess,
        )
    ]

    if kept.role is None or abs(mean) < 2 * estimate.sem:
        reason = "a distance has no mean of interest" if kept.role is None else "the mean may be zero"
        rows.append(
            RunLengthRow(kept.chain, kept.quantity, "stability", threshold=settings.max_relative_error, note=reason)
        )
    else:
        error, most = estimate.sem / abs(mean), settings.max_relative_error
        rows.append(row("stability", error, most, error < most, (error / most) ** 2))

    if fit := two_state_chain(values <= np.quantile(values, settings.quantile)):
        needed = fit.burnin(settings.tolerance) + fit.samples_for(settings.accuracy, settings.alpha)
        rows.append(row("raftery-lewis", needed, n, needed <= n, needed / n))
    else:
        rows.append(
            RunLengthRow(kept.chain, kept.quantity, "raftery-lewis", note="the quantile does not divide the samples")
        )

    if "true-mean" in tests:
        from scipy.special import stdtrit

        distance = abs(mean - settings.true_means[kept.quantity])
        reach = float(stdtrit(max(estimate.ess - 1, 1), 1 - settings.alpha / 2)) * estimate.sem
        rows.append(row("true-mean", distance, reach, distance <= reach))
    return rows
