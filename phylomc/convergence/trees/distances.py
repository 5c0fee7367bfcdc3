"""Robinson-Foulds distances between the trees of one chain, with no n × n matrix.

A tree is a 0/1 vector over splits and d is the squared Euclidean distance. Flipping the splits that most trees have
changes no distance and leaves each tree few ones: its *features*. Neighbouring trees share most of them, so each
feature is also kept as its *spells*, the times at which it appears and disappears.
"""

from itertools import pairwise

import numpy as np

from phylomc.convergence.trees import distance_kernels as kernels
from phylomc.model.arrays import Floats, Ints, Ragged, offsets_of
from phylomc.model.tree_sample import TreeSample
from phylomc.parallel import SERIAL, Workers, cached_property, chunks

_BLOCK_VALUES = 2**16


class TreeDistances:
    def __init__(self, sample: TreeSample) -> None:
        self.sample = sample
        self.n = n = len(sample)
        counts = sample.split_counts()
        common = np.flatnonzero((2 * counts > n) & (counts < n))
        rare = np.flatnonzero((counts > 0) & (2 * counts <= n))
        feature_of = np.full(len(counts), -1, np.int32)
        feature_of[rare] = len(common) + np.arange(len(rare))
        self.counts = np.concatenate([n - counts[common], counts[rare]])
        self._flipped, self._constant = len(common), int(np.count_nonzero(counts == n))
        self.features = Ragged(np.zeros(n + 1, np.int64), np.empty(self.counts.sum(), np.int32))
        kernels.flip_rows(sample.rows.arrays, feature_of, common, np.full(len(counts), -1), self.features.arrays)
        cursor = np.zeros(len(self.counts), np.int64)
        kernels.find_spells(self.features.arrays, np.full(len(cursor), -2), cursor, np.empty(0, np.int32))
        self.spells = Ragged(offsets_of(cursor), np.empty(cursor.sum(), np.int32))
        cursor = self.spells.offsets[:-1].copy()
        kernels.find_spells(self.features.arrays, np.full(len(cursor), -2), cursor, self.spells.values)

    @property
    def one_topology(self) -> bool:
        return not len(self.counts)

    @cached_property
    def topologies(self) -> tuple[Ints, Ints]:
        """The first tree of each distinct topology, and the topology of each tree."""
        return self.sample.topologies()

    def rows(self, trees: Ints, padding: int = 0) -> Floats:
        """The distances from each of these trees to all, followed by `padding` zeros."""
        rows = np.zeros((len(trees), self.n + padding))
        trees = np.ascontiguousarray(trees, np.int64)
        kernels.fill_rows(trees, self.features.arrays, self.spells.arrays, np.zeros(self.n + 1, np.int32), rows)
        return rows

    def row(self, tree: int) -> Floats:
        return self.rows(np.array([tree]))[0]

    def blocks(self, count: int) -> list[slice]:
        """Pieces of `count` rows, each small enough to stay in the processor's cache."""
        return chunks(count, _BLOCK_VALUES // self.n)

    @cached_property
    def _by_span(self) -> tuple[Ints, Ints]:
        """The features in order of the time from their first to their last tree, and those times."""
        offsets, times = self.spells.arrays
        span = times[offsets[1:] - 1] - 1 - times[offsets[:-1]]
        order = np.argsort(span, kind="stable")
        return order, span[order].astype(np.int64)

    def lagged(self, lag: int) -> Ints:
        """d(i, i + lag) for every i."""
        order, span = self._by_span
        distances = np.zeros(self.n - lag + 1, np.int64)
        kernels.fill_lagged(lag, self.features.arrays, self.spells.arrays, order[span.searchsorted(lag) :], distances)
        return distances[:-1]

    def pairs(self, first: Ints, second: Ints) -> Ints:
        distances = np.empty(len(first), np.int64)
        kernels.fill_pairs(first, second, self.features.arrays, np.full(len(self.counts), -1, np.int32), distances)
        return distances

    def medians(self, rows: Ints) -> Floats:
        """The median of each row of distances."""
        medians = np.empty(len(rows))
        kernels.fill_medians(rows, np.zeros(self._longest + 1, np.int64), medians)
        return medians

    @cached_property
    def _longest(self) -> int:
        return 2 * int(self.features.sizes.max())

    def batch_scatter(self, size: int) -> float:
        """The summed squared distance of the means of batches of `size` trees from the mean of all."""
        frequencies = self.counts / self.n
        rest = kernels.batch_scatter(size, self.features.arrays, frequencies, np.zeros(len(frequencies), np.int64))
        return self.n // size * float((frequencies**2).sum()) + rest

    @cached_property
    def _shared_totals(self) -> Ints:
        """Xc: the number of features that each tree shares with all trees."""
        totals = np.zeros(self.n, np.int64)
        kernels.fill_row_sums(self.features.arrays, self.counts, totals)
        return totals

    @cached_property
    def row_sums(self) -> Ints:
        return self.n * self.features.sizes + len(self.features.values) - 2 * self._shared_totals

    def split_frequencies(self, weights: Ints) -> Floats:
        """The frequencies of the sampled splits, in some fixed order, if each tree is counted with its weight."""
        offsets, times = self.spells.arrays
        before = offsets_of(weights)[times]
        frequencies = np.diff(offsets_of(before[1::2] - before[::2])[offsets // 2]) / weights.sum()
        return np.concatenate([1 - frequencies[: self._flipped], frequencies[self._flipped :], np.ones(self._constant)])

    def total_of_squares(self, workers: Workers = SERIAL) -> float:
        """Σ d² over ordered pairs: 2nΣk² + 2(Σk)² − 8 k·Xc + 4‖XᵀX‖², or row by row if the trees are few and large."""
        sizes = self.features.sizes.astype(float)
        by_features, by_rows = (sizes**2).sum(), self.n**2 + (self.counts * self.spells.sizes.astype(float)).sum()
        if by_rows < by_features:
            trees = np.arange(self.n)
            return sum(workers.map(lambda block: float((self.rows(trees[block]) ** 2).sum()), self.blocks(self.n)))

        def gram_part(edges: tuple[int, int]) -> float:
            together, met = np.zeros(len(self.counts), np.int32), np.empty(len(self.counts) + 1, np.int32)
            return kernels.gram_norm(*edges, self.features.arrays, self.spells.arrays, together, met)

        edges = np.searchsorted(offsets_of(self.counts), np.linspace(0, self.counts.sum(), 17)).tolist()
        gram = sum(workers.map(gram_part, pairwise(edges)))
        return float(
            2 * self.n * by_features + 2 * sizes.sum() ** 2 - 8 * (sizes * self._shared_totals).sum() + 4 * gram
        )

    def autocovariances(self, trees: Ints, lags: int) -> Floats:
        """γ(0) … γ(lags − 1), divided by n, of the distances to each of these trees."""
        n, width = self.n, -(-lags // kernels.LAGS_AT_ONCE) * kernels.LAGS_AT_ONCE
        products = np.zeros((len(trees), width))
        ends = np.zeros((len(trees), lags))
        means = self.row_sums[trees] / n
        # Centring on a whole number keeps the products exact; what is left of the mean is taken out afterwards.
        centres = np.round(means)
        for block in self.blocks(len(trees)):
            rows = self.rows(trees[block], padding=width)
            rows[:, :n] -= centres[block, None]
            kernels.add_lag_products(rows, n, products[block])
            ends[block, 1:] = rows[:, : lags - 1] + rows[:, n - 1 : n - lags : -1]
        rest = (means - centres)[:, None]
        return (products[:, :lags] + rest * np.cumsum(ends, axis=1) - (n + np.arange(lags)) * rest**2) / n
