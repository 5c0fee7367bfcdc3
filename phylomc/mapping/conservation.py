"""Tests of conservation and acceleration: those of Siepel, Pollard and Haussler (SPH), and Dhar and Minin's
modified ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylomc.mapping.nulls import Neutral, count_tails
from phylomc.mapping.regions import Batch
from phylomc.mapping.tails import normal_tails, region_tails
from phylomc.model.alignment import MISSING, site_patterns
from phylomc.model.arrays import Flags, Floats, Ints
from phylomc.model.table import Table
from phylomc.parallel import cached_property

TESTS = (("all", "modified"), ("all", "sph"), ("subtree", "modified"), ("subtree", "sph"), ("ratio", "modified"))
_COLUMNS = ("statistic", "null_mean", "null_variance", "p_conserved", "p_accelerated", "rho")
_LOG_STEP = 0.25
_RHOS = np.exp(_LOG_STEP * np.arange(-16, 8))
_SMOOTH_VARIANCE = 16


@dataclass(frozen=True, eq=False)
class Tested:
    """`values[region, test]` has the numbers of _COLUMNS."""

    chrom: str
    bounds: Ints
    sites: Ints
    values: Floats
    names: Sequence[str | None]


def tested(neutral: Neutral, batch: Batch) -> Tested:
    regions = _Regions(neutral, batch)
    statistic = regions.sums(neutral.mapping(1, 1).cumulants(regions.patterns)[1, regions.pattern])
    ones = np.ones(len(statistic))
    rows = [regions.whole_tree_test(statistic), regions.exact(statistic, ones, of_subtree=False)]
    if neutral.subtree is not None:
        rows += regions.subtree_tests()
    return Tested(batch.chrom, batch.bounds, regions.sites, np.array(rows).transpose(2, 0, 1), batch.names)


def _modified(statistic: Floats, mean: Floats, variance: Floats, z: Floats, tails: Floats, rho: Floats) -> list[Floats]:
    """Each p-value is the paper's, from the normal, unless the simulated null has the heavier tail there."""
    return [statistic, mean, variance, *np.maximum(normal_tails(z), tails), rho]


class _Regions:
    def __init__(self, neutral: Neutral, batch: Batch) -> None:
        self._neutral, (self._first, self._last) = neutral, batch.columns.T
        self._size, self.sites = batch.codes.shape[1], self._last - self._first
        self._used = self._covered(np.ones(len(self.sites), bool))
        self.patterns, self.pattern = site_patterns(batch.codes[:, self._used])

    def _covered(self, regions: Flags) -> Ints:
        opened, closed = (np.bincount(edge[regions], minlength=self._size + 1) for edge in (self._first, self._last))
        return np.flatnonzero(np.cumsum(opened - closed))

    def sums(self, by_column: Floats) -> Floats:
        """Over each region, along the last axis. A region with an impossible column gets NaN."""
        spread = np.zeros((2, *by_column.shape[:-1], self._size + 1))
        finite = np.isfinite(by_column)
        spread[0][..., self._used + 1], spread[1][..., self._used + 1] = np.where(finite, by_column, 0), ~finite
        running = np.cumsum(spread, axis=-1)
        total, impossible = running[..., self._last] - running[..., self._first]
        return np.where(impossible > 0, np.nan, total)

    @cached_property
    def _masks(self) -> tuple[Flags, Ints]:
        if (self.patterns != MISSING).all():
            return np.ones((1, len(self.patterns)), bool), np.zeros_like(self.pattern)
        masks, mask = site_patterns((self.patterns != MISSING).view(np.uint8))
        return masks.T.astype(bool), mask[self.pattern]

    def _prepared(self, rho: float, regions: Flags, with_subtree: bool) -> list[int]:
        """The sets of species in these regions, whose nulls are now known or in the hands of another thread."""
        masks, mask = self._masks
        found = np.unique(mask[np.isin(self._used, self._covered(regions))]).tolist()
        for index in found:
            self._neutral.prepare(rho, masks[index], with_subtree)
        return found

    def null(self, rho: float, regions: Flags, with_subtree: bool) -> Floats:
        """The summed null moments, which are right for these regions: each set of species has its own."""
        masks, mask = self._masks
        moments = np.zeros((2, 3 if with_subtree else 1, len(masks)))
        for index in self._prepared(rho, regions, with_subtree):
            moments[:, :, index] = self._neutral.null(rho, masks[index], with_subtree).moments
        return self.sums(moments[:, :, mask])

    def _z(self, statistic: Floats, mean: Floats, variance: Floats) -> Floats:
        """NaN where there is nothing to test, as when no column has two species."""
        masks, mask = self._masks
        compared = self.sums(1.0 * (masks.sum(axis=1) > 1)[mask]) > 0
        return (statistic - mean) / np.sqrt(np.where(compared & (variance > 1e-10 * mean**2), variance, np.nan))

    def _tails(self, rho: float, test: str, regions: Flags, smooth: Flags, z: Floats, deviations: Floats) -> Floats:
        """The lower and upper tails of the simulated null for these regions, and NaN for the others."""
        masks, mask = self._masks
        tails, regions = np.full((2, len(z)), np.nan), regions & np.isfinite(z) & np.isfinite(deviations).all(axis=0)
        if regions.any():
            nulls = {
                index: self._neutral.null(rho, masks[index], test != "all").distributions[test == "ratio"]
                for index in self._prepared(rho, regions, test != "all")
            }
            columns = np.searchsorted(self._used, np.column_stack([self._first, self._last])[regions])
            tails[:, regions] = region_tails(nulls, mask, columns, smooth[regions], z[regions], deviations[:, regions])
        return tails

    def whole_tree_test(self, statistic: Floats) -> list[Floats]:
        every = np.ones(len(statistic), bool)
        (mean,), (variance,) = self.null(1, every, with_subtree=False)
        z = self._z(statistic, mean, variance)
        tails = self._tails(1, "all", every, variance > _SMOOTH_VARIANCE, z, np.tile(statistic - mean, (2, 1)))
        return _modified(statistic, mean, variance, z, tails, np.ones(len(statistic)))

    def exact(self, statistic: Floats, rho: Floats, of_subtree: bool) -> list[Floats]:
        """The original test: the statistic against the prior distribution of the total count."""
        values = np.full((4, len(statistic)), np.nan)
        rho, known = np.exp(np.round(np.log(rho), 2)), np.isfinite(statistic)
        for key in np.unique((self.sites + 1j * rho)[known]).tolist():
            sites, at = int(key.real), known & (self.sites == key.real) & (rho == key.imag)
            if (single := self._neutral.distribution(key.imag, of_subtree)) is not None:
                counts = np.arange(len(single))
                values[:2, at] = sites * np.array([[mean := single @ counts], [single @ (counts - mean) ** 2]])
                rounded = np.append(np.ceil(statistic[at]), np.floor(statistic[at])).astype(int)
                lower, upper = count_tails(single, sites, rounded)
                values[2:, at] = lower[: at.sum()], upper[at.sum() :]
        return [statistic, *values, rho]

    def subtree_tests(self) -> list[list[Floats]]:
        """ρ is fitted on a grid, and everything is interpolated, on log scales, through the three points around it."""
        from scipy.special import ndtr, ndtri

        neutral, regions = self._neutral, np.arange(len(self.sites))
        likelihoods = np.array(
            [self.sums(neutral.mapping(rho, 0).cumulants(self.patterns)[0, self.pattern]) for rho in _RHOS]
        )
        centre = np.argmax(np.nan_to_num(likelihoods, nan=-np.inf), axis=0).clip(1, len(_RHOS) - 2)
        low, middle, high = likelihoods[centre + np.array([[-1], [0], [1]]), regions]
        x = np.nan_to_num((high - low) / np.maximum(2 * (2 * middle - low - high), 1e-12)).clip(-1, 1)
        weights, logs = np.array([x * (x - 1) / 2, 1 - x**2, x * (x + 1) / 2]), np.zeros((8, len(regions)))
        grid = [(i, rho, near) for i, rho in enumerate(_RHOS.tolist()) if (near := np.abs(centre - i) <= 1).any()]
        for _, rho, near in grid:
            self._prepared(rho, near, with_subtree=True)
        deviations = {}
        for index, rho, near in grid:
            mapping = neutral.mapping(rho, 1)
            observed = np.array([mapping.cumulants(self.patterns, w)[1, self.pattern] for w in (None, neutral.subtree)])
            values = np.vstack([self.sums(observed), *self.null(rho, near, with_subtree=True)])[:, near]
            deviations[index] = near, _deviations(values)
            logs[:, near] += weights[index - centre[near] + 1, regions[near]] * np.log(values.clip(1e-300))
        total, part, total_mean, part_mean, _, total_variance, part_variance, sum_variance = np.exp(logs)
        covariance, share = (sum_variance - total_variance - part_variance) / 2, part_mean / total_mean
        ratio_variance = (part_variance - 2 * share * covariance + share**2 * total_variance) / total_mean**2
        fitted = _RHOS[centre] * np.exp(_LOG_STEP * x)

        def modified(test: str, statistic: Floats, mean: Floats, variance: Floats, smooth: Flags) -> list[Floats]:
            z, scores = self._z(statistic, mean, variance), np.zeros((2, len(regions)))
            for index, (near, by_test) in deviations.items():
                weight, own = (1 - np.abs(centre + x - index)).clip(0), np.full((2, len(regions)), np.nan)
                own[:, near] = by_test[test]
                tails = self._tails(float(_RHOS[index]), test, weight > 0, smooth, z, own)
                scores += np.where(weight > 0, weight * ndtri(tails.clip(1e-300, 1 - 1e-6)), 0)
            return _modified(statistic, mean, variance, z, ndtr(scores), fitted)

        return [
            modified("subtree", part, part_mean, part_variance, part_variance > _SMOOTH_VARIANCE),
            self.exact(part, fitted, of_subtree=True),
            modified("ratio", part / total, share, ratio_variance, ratio_variance * total_mean**2 > _SMOOTH_VARIANCE),
        ]


def _deviations(values: Floats) -> dict[str, Floats]:
    """How far each region is from its null mean at one ρ, by test, for the lower and for the upper tail.

    The ratio is tested as the subtree's excess over its share of the total. Fitting ρ pins the total to its mean, while
    in the null it varies and smears each count of the subtree. So that the observed count lies whole in both tails,
    the excess is moved inwards by that smear, but by no more than half a substitution.
    """
    total, part, total_mean, part_mean, _, total_variance, *_ = values
    share = part_mean / total_mean
    excess, smear = part - share * total, np.minimum(0.5, 2.5 * np.minimum(share, 1 - share) * np.sqrt(total_variance))
    return {"subtree": np.tile(part - part_mean, (2, 1)), "ratio": np.array([excess + smear, excess - smear])}


def false_discovery_rates(p_values: Floats) -> Floats:
    """Benjamini and Hochberg's q-values. Missing p-values do not count."""
    order = np.argsort(p_values)[: np.isfinite(p_values).sum()]
    q_values = np.full(len(p_values), np.nan)
    q_values[order] = np.minimum.accumulate((p_values[order] * len(order) / np.arange(1, len(order) + 1))[::-1])[::-1]
    return q_values


def conservation_table(results: Sequence[Tested]) -> Table:
    values, bounds = np.concatenate([one.values for one in results]), np.concatenate([one.bounds for one in results])
    regions, tests = values.shape[:2]
    two_sided = np.minimum(1, 2 * np.minimum(values[:, :, 3], values[:, :, 4]))
    numbers = {name: values[:, :, index].ravel() for index, name in enumerate(_COLUMNS)}
    rho, names = numbers.pop("rho"), [name for one in results for name in one.names]
    return Table(
        {
            "chrom": np.repeat(
                np.array([one.chrom for one in results], object), [tests * len(one.sites) for one in results]
            ),
            "start": np.repeat(bounds[:, 0], tests),
            "end": np.repeat(bounds[:, 1], tests),
            "test": [test for test, _ in TESTS[:tests]] * regions,
            "method": [method for _, method in TESTS[:tests]] * regions,
            **numbers,
            "q_value": np.column_stack(list(map(false_discovery_rates, two_sided.T))).ravel(),
            "sites": np.repeat(np.concatenate([one.sites for one in results]), tests),
            "rho": rho,
            "name": np.repeat(np.array(names, object) if names else np.full(regions, np.nan), tests),
        }
    )
