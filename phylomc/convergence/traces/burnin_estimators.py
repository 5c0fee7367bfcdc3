"""The classical estimators of burn-in, as compared by Sahlin (2011). Each row of `rows` is a finite, varying series."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from phylomc.convergence.traces.trace_ess import spectrum_at_zero
from phylomc.model.arrays import Bytes, Flags, Floats

_CRAMER_VON_MISES_5_PERCENT = 0.46136


@dataclass(frozen=True)
class Cut:
    """`samples` is None if the estimator finds no stationary part."""

    samples: int | None
    statistic: float = math.nan


def normal_point(alpha: float) -> float:
    """The z that |Z| exceeds with this probability."""
    return -NormalDist().inv_cdf(alpha / 2)


def geweke_windows(rows: Floats, first: float = 0.1, last: float = 0.5) -> tuple[Floats, Floats]:
    n = rows.shape[1]
    return rows[:, : math.ceil(1 + first * (n - 1))], rows[:, math.floor(n - last * (n - 1)) - 1 :]


def geweke_z(rows: Floats, first: float = 0.1, last: float = 0.5) -> Floats:
    early, late = geweke_windows(rows, first, last)
    variance = spectrum_at_zero(early) / early.shape[1] + spectrum_at_zero(late) / late.shape[1]
    return standardised(early.mean(axis=1) - late.mean(axis=1), variance)


def standardised(difference: Floats, variance: Floats) -> Floats:
    """difference / √variance, and 0 where two constant windows agree."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.abs(difference) > 1e-14, difference / np.sqrt(variance), 0.0)


def _first_to_pass(
    count: int, cuts: Sequence[int], statistic: Callable[[Flags, int], Floats], limit: float
) -> list[Cut]:
    found, value = np.full(count, -1), np.zeros(count)
    for cut in cuts:
        if (pending := found < 0).any():
            value[pending] = statistic(pending, cut)
            found[pending & (np.abs(value) < limit)] = cut
    return [Cut(None if cut < 0 else cut, z) for cut, z in zip(found.tolist(), value.tolist(), strict=True)]


def geweke(rows: Floats, first: float, last: float, alpha: float) -> list[Cut]:
    """The first tenth, up to four, after which the means of an early and a late window agree."""
    cuts = [tenth * rows.shape[1] // 10 for tenth in range(5)]
    return _first_to_pass(
        len(rows), cuts, lambda some, cut: geweke_z(rows[some, cut:], first, last), normal_point(alpha)
    )


def heidelberger_welch(rows: Floats, alpha: float) -> list[Cut]:
    """The first tenth, up to four, after which the cumulative sums look like a Brownian bridge."""
    n = rows.shape[1]
    spectrum = spectrum_at_zero(rows[:, math.ceil(n / 2) - 1 :])

    def statistic(some: Flags, cut: int) -> Floats:
        kept = rows[some, cut:]
        bridge = np.cumsum(kept - kept.mean(axis=1, keepdims=True), axis=1)
        return standardised(np.sqrt((bridge**2).sum(axis=1)) / (n - cut), spectrum[some]) ** 2

    return _first_to_pass(
        len(rows), [-(-tenth * n // 10) for tenth in range(5)], statistic, cramer_von_mises_point(alpha)
    )


def cramer_von_mises_point(alpha: float) -> float:
    """The upper point of the limiting distribution, from Anderson and Darling's series with enough terms."""
    if alpha == 0.05:
        return _CRAMER_VON_MISES_5_PERCENT
    from scipy.optimize import brentq
    from scipy.special import binom, kve

    terms = np.arange(60)

    def excess(x: float) -> float:
        u = (4 * terms + 1) ** 2 / (16 * x)
        summands = np.abs(binom(-0.5, terms)) * np.sqrt(4 * terms + 1) * np.exp(-2 * u) * kve(0.25, u)
        return float(1 - summands.sum() / (math.pi * math.sqrt(x)) - max(alpha, 1e-12))

    return float(brentq(excess, 1e-3, 20))


@dataclass(frozen=True)
class TwoStateChain:
    """A dichotomised series that is first-order Markov when thinned, with rates `a` (0 to 1) and `b` (1 to 0)."""

    thinning: int
    a: float
    b: float

    def burnin(self, tolerance: float) -> int:
        memory = abs(1 - self.a - self.b)
        if memory == 0:
            return 0
        steps = math.log(tolerance * (self.a + self.b) / max(self.a, self.b)) / math.log(memory)
        return self.thinning * max(0, math.ceil(steps))

    def samples_for(self, accuracy: float, alpha: float) -> int:
        a, b = self.a, self.b
        return self.thinning * math.ceil((2 - a - b) * a * b * normal_point(alpha) ** 2 / ((a + b) ** 3 * accuracy**2))


def two_state_chain(below: Flags) -> TwoStateChain | None:
    """Raftery and Lewis's fit to whether each sample is at or below a quantile. None if no such chain mixes."""
    states = below.view(np.uint8)
    thinning = 1
    while len(thinned := states[::thinning]) >= 4 and not _is_first_order(thinned):
        thinning += 1
    stay_0, leave_0, leave_1, stay_1 = np.bincount(2 * thinned[:-1] + thinned[1:], minlength=4).tolist()
    if len(thinned) < 4 or not (stay_0 + leave_0 and leave_1 + stay_1 and stay_0 + stay_1):
        return None
    return TwoStateChain(thinning, leave_0 / (stay_0 + leave_0), leave_1 / (leave_1 + stay_1))


def _is_first_order(states: Bytes) -> bool:
    """Whether BIC prefers first to second order, by G² on the triples."""
    counts = np.bincount(4 * states[:-2] + 2 * states[1:-1] + states[2:], minlength=8).tolist()
    g_squared = 0.0
    for triple, count in enumerate(counts):
        if count:
            same_start, same_end = count + counts[triple ^ 1], count + counts[triple ^ 4]
            same_middle = same_start + counts[triple ^ 4] + counts[triple ^ 5]
            g_squared += 2 * count * math.log(count * same_middle / (same_start * same_end))
    return g_squared < 2 * math.log(len(states) - 2)


def raftery_lewis(values: Floats, quantiles: Sequence[float], tolerance: float) -> Cut:
    """The largest burn-in over the quantiles; the statistic is the quantile that needs it."""
    fits = zip(quantiles, (two_state_chain(values <= cut) for cut in np.quantile(values, quantiles)), strict=True)
    cuts = [Cut(fit.burnin(tolerance), quantile) for quantile, fit in fits if fit]
    return max(cuts, key=lambda cut: cut.samples or 0, default=Cut(None))
