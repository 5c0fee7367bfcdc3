"""The rows of `check`, and the one verdict that follows from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from phylomc import choices
from phylomc.errors import listing

STATIONARITY, INDEPENDENCE, NSUP, RHAT, ASDSF, PARAMETER_ESS, TREE_ESS = CHECKS = (
    "stationarity",
    "independence",
    "nsup",
    "rhat",
    "asdsf",
    "parameter-ess",
    "tree-ess",
)
_FAILURES = {
    STATIONARITY: "not stationary",
    INDEPENDENCE: "the runs are not independent",
    NSUP: "the runs are in different modes of tree space",
    RHAT: "the runs disagree on parameters",
    ASDSF: "the runs disagree on splits",
    PARAMETER_ESS: "parameter ESS is too low",
    TREE_ESS: "tree ESS is too low",
}


@dataclass(frozen=True)
class Thresholds:
    """`alpha` is the chance of a false alarm that each kind of test is allowed, over all its quantities."""

    min_ess: float = choices.ENOUGH_TRACE_ESS
    min_tree_ess: float = choices.ENOUGH_TREE_ESS
    max_rhat: float = 1.01
    max_asdsf: float = 0.01
    min_nsup: float = 200
    alpha: float = 0.01


@dataclass(frozen=True)
class CheckRow:
    """`passed` is None for what could not be checked. A row that passed may still have advice."""

    check: str
    chain: str
    quantity: str | None = None
    value: float = math.nan
    threshold: float = math.nan
    passed: bool | None = None
    advice: str | None = None
    needed_generations: int | None = None

    @property
    def shortfall(self) -> float:
        """How many times the value misses its threshold."""
        if not (self.value > 0 and self.threshold > 0):
            return math.inf
        return max(self.value / self.threshold, self.threshold / self.value)


@dataclass(frozen=True)
class VerdictRow:
    """`burnin` is the largest share that was dropped from a run; `longer_by` is the needed length over the present."""

    passed: bool
    burnin: float
    reason: str
    needed_generations: int | None
    burnin_generation: int | None
    longer_by: float
    advice: str | None
    unchecked: str | None


def worst_first(rows: Sequence[CheckRow]) -> list[CheckRow]:
    """Failures, then advice, then what was not checked, then the rest; within those the gravest kind first."""

    def rank(row: CheckRow) -> tuple[int, int, float]:
        standing = 0 if row.passed is False else 2 if row.passed is None else 1 if row.advice else 3
        return standing, CHECKS.index(row.check), -row.shortfall if row.passed is False else 0

    return sorted(rows, key=rank)


def verdict_of(
    rows: Sequence[CheckRow], burnin: float, burnin_generation: int | None, factor: float, unchecked: Sequence[str]
) -> VerdictRow:
    """`rows` come worst first. `factor` is how many times longer the runs must be for the failed checks."""
    failed = [row for row in rows if row.passed is False]
    reasons = []
    for check in dict.fromkeys(row.check for row in failed):
        names = dict.fromkeys(row.quantity for row in failed if row.check == check and row.quantity)
        named = names and check in (STATIONARITY, RHAT, PARAMETER_ESS)
        reasons.append(_FAILURES[check] + (f" ({listing(names, 3)})" if named else ""))
    needed = max((row.needed_generations for row in failed if row.needed_generations), default=None)
    reason = "; ".join(reasons) or "every check that could be made passed"
    advice = _advice(failed, factor, needed)
    return VerdictRow(
        not failed, burnin, reason, needed, burnin_generation, factor, advice, "; ".join(unchecked) or None
    )


def _advice(failed: Sequence[CheckRow], factor: float, needed: int | None) -> str | None:
    kinds = {row.check for row in failed}
    # A failed stationarity check that no length would mend has advice of its own.
    steps = [
        row.advice
        for row in failed
        if row.check in (STATIONARITY, INDEPENDENCE) and row.advice and not row.advice.endswith(choices.RUN_LONGER)
    ]
    if factor > 1:
        bound = "at least" if STATIONARITY in kinds else "about"
        times = f"{factor:,.0f}" if factor >= 10 else f"{math.ceil(10 * factor) / 10:g}"
        steps.append(f"run {bound} {times} times as long" + (f", to {needed:,} generations" if needed else ""))
    if kinds & {NSUP, RHAT, ASDSF} and STATIONARITY not in kinds:
        steps.append("the runs may be in different modes: try more or hotter coupled chains, and further runs")
    return "; ".join(dict.fromkeys(steps)) or None
