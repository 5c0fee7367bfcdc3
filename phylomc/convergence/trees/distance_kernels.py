"""Compiled loops for Robinson-Foulds distances within a chain. See `distances` for the arrays that they share."""

import numpy as np

from phylomc.jit import inline, kernel, vector_kernel
from phylomc.model.arrays import Floats, Ints

_TILE = 2048
LAGS_AT_ONCE = 4


@kernel
def flip_rows(
    offsets: Ints, splits: Ints, feature_of: Ints, common: Ints, last_seen: Ints, new_offsets: Ints, features: Ints
) -> None:
    """List for each tree the rare splits that it has and the common ones that it lacks.

    `feature_of` is negative for splits that are not rare; the common splits are features 0, 1, ….
    """
    used = 0
    for tree in range(len(offsets) - 1):
        for place in range(offsets[tree], offsets[tree + 1]):
            last_seen[splits[place]] = tree
            if feature_of[splits[place]] >= 0:
                features[used] = feature_of[splits[place]]
                used += 1
        for feature in range(len(common)):
            if last_seen[common[feature]] != tree:
                features[used] = feature
                used += 1
        new_offsets[tree + 1] = used


@kernel
def find_spells(offsets: Ints, features: Ints, last_seen: Ints, cursor: Ints, times: Ints) -> None:
    """Advance each feature's `cursor` by two for each of its spells, writing start and stop if `times` is not empty."""
    for tree in range(len(offsets) - 1):
        for place in range(offsets[tree], offsets[tree + 1]):
            feature = features[place]
            if last_seen[feature] != tree - 1:
                cursor[feature] += 2
                if len(times):
                    times[cursor[feature] - 2] = tree
            if len(times):
                times[cursor[feature] - 1] = tree + 1
            last_seen[feature] = tree


@inline
def _fill_row(tree: int, offsets: Ints, features: Ints, spells: Ints, times: Ints, steps: Ints, row: Floats) -> None:
    """Distances from one tree: a difference array of shared features, then one cumulative sum. `steps` stays zero."""
    for place in range(offsets[tree], offsets[tree + 1]):
        own = times[spells[features[place]] : spells[features[place] + 1]]
        for spell in range(len(own) // 2):
            steps[np.uint32(own[2 * spell])] -= 2
            steps[np.uint32(own[2 * spell + 1])] += 2
    running = offsets[tree + 1] - offsets[tree]
    ends = offsets[1:]
    for other in range(len(ends)):
        running += steps[other]
        steps[other] = 0
        row[other] = running + ends[other] - offsets[other]
    steps[len(ends)] = 0


@kernel
def fill_rows(trees: Ints, offsets: Ints, features: Ints, spells: Ints, times: Ints, steps: Ints, rows: Floats) -> None:
    for index in range(len(trees)):
        _fill_row(trees[index], offsets, features, spells, times, steps, rows[index])


@kernel
def fill_lagged(lag: int, offsets: Ints, spells: Ints, times: Ints, lasting: Ints, distances: Ints) -> None:
    """d(i, i + lag) for every i, from where the spells of each feature in `lasting` overlap their own shifted copy.

    `distances` starts as zeros, with one spare element.
    """
    for feature in lasting:
        own = times[spells[feature] : spells[feature + 1]]
        early, late = 0, 0
        while late < len(own):
            early_stop, late_stop = own[np.uint64(early + 1)], own[np.uint64(late + 1)] - lag
            start, stop = max(own[np.uint64(early)], own[np.uint64(late)] - lag), min(early_stop, late_stop)
            if start < stop:
                distances[np.uint64(start)] -= 2
                distances[np.uint64(stop)] += 2
            early += 2 * (early_stop < late_stop)
            late += 2 * (early_stop >= late_stop)
    running = 0
    for tree in range(len(distances) - 1):
        running += distances[tree]
        distances[tree] = running + offsets[tree + 1] - offsets[tree] + offsets[tree + lag + 1] - offsets[tree + lag]


@kernel
def fill_pairs(first: Ints, second: Ints, offsets: Ints, features: Ints, marked: Ints, distances: Ints) -> None:
    for pair in range(len(first)):
        one = features[offsets[first[pair]] : offsets[first[pair] + 1]]
        other = features[offsets[second[pair]] : offsets[second[pair] + 1]]
        for feature in one:
            marked[np.uint32(feature)] = pair
        shared = 0
        for feature in other:
            shared += marked[np.uint32(feature)] == pair
        distances[pair] = len(one) + len(other) - 2 * shared


@kernel
def fill_row_sums(offsets: Ints, features: Ints, weights: Ints, sums: Ints) -> None:
    for tree in range(len(sums)):
        for place in range(offsets[tree], offsets[tree + 1]):
            sums[tree] += weights[features[place]]


@kernel
def gram_norm(
    first: int, last: int, offsets: Ints, features: Ints, spells: Ints, times: Ints, together: Ints, met: Ints
) -> float:
    """Σ G² over rows first … last − 1 of G = XᵀX, one row at a time. `together` stays zero."""
    total = 0.0
    for feature in range(first, last):
        count = 0
        for spell in range(spells[feature], spells[feature + 1], 2):
            for other in features[offsets[times[spell]] : offsets[times[spell + 1]]]:
                met[count] = other
                count += together[np.uint32(other)] == 0
                together[np.uint32(other)] += 1
        for other in met[:count]:
            total += float(together[other]) ** 2
            together[other] = 0
    return total


@kernel
def batch_scatter(size: int, offsets: Ints, features: Ints, frequencies: Floats, counts: Ints) -> float:
    """Σ m·(m − 2f) over the means m of the whole batches of `size` trees. `counts` stays zero."""
    total = 0.0
    for start in range(0, len(offsets) - size, size):
        batch = features[offsets[start] : offsets[start + size]]
        for feature in batch:
            counts[feature] += 1
        for feature in batch:
            total += counts[feature] / size * (counts[feature] / size - 2 * frequencies[feature])
            counts[feature] = 0
    return total


@kernel
def fill_medians(rows: Ints, counts: Ints, medians: Floats) -> None:
    """The median of each row of whole numbers below `len(counts)`, by counting. `counts` stays zero."""
    for row in range(len(rows)):
        for value in rows[row]:
            counts[value] += 1
        passed, total = 0, 0
        for value in range(len(counts)):
            for middle in ((rows.shape[1] - 1) // 2, rows.shape[1] // 2):
                total += value * (passed <= middle < passed + counts[value])
            passed, counts[value] = passed + counts[value], 0
        medians[row] = total / 2


@vector_kernel
def add_lag_products(rows: Floats, n: int, products: Floats) -> None:
    """Σᵢ xᵢ xᵢ₊ₖ for each row and column k of `products`, whose width is a multiple of four.

    A row has n values and then zeros for that width. Whole numbers make the sums exact in any order.
    """
    for index in range(len(rows)):
        row = rows[index]
        for start in range(0, n, _TILE):
            values = row[start : min(start + _TILE, n)]
            for lag in range(0, products.shape[1], LAGS_AT_ONCE):
                at = start + lag
                later_0, later_1, later_2, later_3 = row[at:], row[at + 1 :], row[at + 2 :], row[at + 3 :]
                sum_0, sum_1, sum_2, sum_3 = 0.0, 0.0, 0.0, 0.0
                for place in range(len(values)):
                    sum_0 += values[place] * later_0[place]
                    sum_1 += values[place] * later_1[place]
                    sum_2 += values[place] * later_2[place]
                    sum_3 += values[place] * later_3[place]
                products[index, lag] += sum_0
                products[index, lag + 1] += sum_1
                products[index, lag + 2] += sum_2
                products[index, lag + 3] += sum_3
