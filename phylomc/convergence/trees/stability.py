"""How much the summaries of a growing chain would change by chance: the block bootstrap of Magee et al. (2024)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from phylomc.convergence.trees.tree_ess import TreeEss
from phylomc.convergence.trees.tree_runs import split_deviations
from phylomc.model.arrays import Ints
from phylomc.model.tree_sample import TreeSample

LEAST_TREES = 16


@dataclass(frozen=True)
class StabilityRow:
    chain: str
    samples: int
    ess: float
    measure: str
    threshold: float
    q05: float
    median: float
    q95: float


def prefix_sizes(n: int, steps: int) -> list[int]:
    """Evenly spaced lengths, each cut to a whole number of blocks."""
    sizes = (max(LEAST_TREES, step * n // steps) for step in range(1, steps + 1))
    return sorted({size - size % math.isqrt(size) for size in sizes})


def block_weights(rng: np.random.Generator, n: int) -> Ints:
    """How often each of n samples is drawn when blocks of ⌊√n⌋ are resampled."""
    block = math.isqrt(n)
    starts = rng.integers(n - block + 1, size=n // block)
    return np.cumsum(np.bincount(starts, minlength=n + 1) - np.bincount(starts + block, minlength=n + 1))[:n]


def stability_rows(
    chain: str, prefix: TreeSample, replicates: int, thresholds: Sequence[float], min_frequency: float, seed: int
) -> list[StabilityRow]:
    n, measures = len(prefix), TreeEss(prefix)
    distances, rng = measures.distances, np.random.default_rng([seed, len(prefix)])
    topology = distances.topologies[1]
    splits, topologies = distances.split_frequencies(np.ones(n, np.int64)), np.bincount(topology) / n
    values: list[list[Any]] = []
    for _ in range(replicates):
        weights = block_weights(rng, n)
        both = np.array([splits, distances.split_frequencies(weights)])
        values.append(
            [
                split_deviations(both[:, both.max(axis=0) >= max(min_frequency, 1e-12)])[0],
                float(np.linalg.norm(np.bincount(topology, weights) / weights.sum() - topologies)),
                *(np.count_nonzero((both[0] > threshold) != (both[1] > threshold)) for threshold in thresholds),
            ]
        )
    ess = measures.estimate("split-frequency").ess
    keys = [("asdsf", math.nan), ("topology-distance", math.nan), *(("consensus-rf", limit) for limit in thresholds)]
    points = np.quantile(values, [0.05, 0.5, 0.95], axis=0).T.tolist()
    return [StabilityRow(chain, n, ess, *key, *quantiles) for key, quantiles in zip(keys, points, strict=True)]
