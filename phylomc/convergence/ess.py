"""The `ess` and `summary` tables of a set of chains."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylomc.convergence.traces import series
from phylomc.convergence.traces.trace_ess import ESTIMATORS, TRACER_MAX_LAG, tracer_estimate
from phylomc.model.arrays import Floats
from phylomc.model.chain import Chain
from phylomc.parallel import SERIAL, Workers

_THREADS_PAY_FROM = 20_000


@dataclass(frozen=True)
class EssRow:
    chain: str
    quantity: str
    method: str
    samples: int
    ess: float
    note: str | None


@dataclass(frozen=True)
class SummaryRow:
    chain: str
    quantity: str
    samples: int
    mean: float = math.nan
    sd: float = math.nan
    sem: float = math.nan
    median: float = math.nan
    hpd_lower: float = math.nan
    hpd_upper: float = math.nan
    act: float = math.nan


def trace_rows(
    chain: Chain, methods: Sequence[str], step: float, workers: Workers
) -> tuple[list[EssRow], list[SummaryRow]]:
    """`step` is the number of generations from one sample to the next."""
    trace = chain.trace
    if trace is None:
        return [], []
    results = (workers if len(trace) >= _THREADS_PAY_FROM else SERIAL).map(
        lambda column: _quantity_rows(chain.name, *column, methods, step),
        zip(trace.names, trace.values, strict=True),
        "Parameters",
    )
    return [row for rows, _ in results for row in rows], [summary for _, summary in results]


def _quantity_rows(
    chain: str, quantity: str, values: Floats, methods: Sequence[str], step: float
) -> tuple[list[EssRow], SummaryRow]:
    n = len(values)
    if defect := series.defect(values):
        rows = [EssRow(chain, quantity, method, n, math.nan, defect) for method in methods]
        return rows, _summary(chain, quantity, values, math.nan, math.nan)
    tracer = tracer_estimate(values)
    rows = []
    for method in methods:
        ess = tracer.ess if method == "tracer" else ESTIMATORS[method](values)
        note = "not defined for this sample" if math.isnan(ess) else None
        if method == "tracer" and tracer.capped_ess > 1.01 * ess:
            note = f"Tracer stops at lag {TRACER_MAX_LAG:,} and gives {tracer.capped_ess:.1f}"
        rows.append(EssRow(chain, quantity, method, n, ess, note))
    return rows, _summary(chain, quantity, values, tracer.sem, step * n / tracer.ess)


def _summary(chain: str, quantity: str, values: Floats, sem: float, act: float) -> SummaryRow:
    if not np.isfinite(values).all():
        return SummaryRow(chain, quantity, len(values))
    scale = series.scale_of(values)
    sd = scale * float((values / scale).std(ddof=1)) if len(values) > 1 else math.nan
    mean, median, lower, upper = series.Location.of(values)
    return SummaryRow(chain, quantity, len(values), mean, sd, sem, median, lower, upper, act)


def tree_rows(chain: Chain, methods: Sequence[str], workers: Workers, exact: bool, seed: int) -> list[EssRow]:
    if chain.trees is None:
        return []
    from phylomc.convergence.trees.tree_ess import TreeEss

    rows = []
    for trees in chain.tree_sets:
        measures = TreeEss(trees, workers, exact, seed)
        estimates = {method: measures.estimate(method) for method in methods}
        rows += [EssRow(chain.name, trees.quantity, m, len(trees), e.ess, e.note) for m, e in estimates.items()]
    return rows


def falls_short(ess: float, note: str | None, threshold: float) -> bool:
    """Whether a row fails a threshold. What is fixed passes; what could not be measured does not."""
    if note in (series.CONSTANT, series.ONE_TOPOLOGY, series.NEVER_A_NUMBER):
        return False
    return not ess >= threshold
