"""A two-dimensional map of tree space."""

import numpy as np

from phylomc.convergence.trees.distances import TreeDistances
from phylomc.convergence.trees.tree_runs import TreeRuns
from phylomc.model.arrays import Floats
from phylomc.model.tree_sample import joined_samples

_MOST_TREES = 800


def tree_map(runs: TreeRuns) -> list[Floats]:
    """For each run, the places of evenly spaced trees in the classical scaling of their RF distances."""
    each = max(2, _MOST_TREES // len(runs))
    samples = [sample.take(slice(None, None, -(-len(sample) // each))) for sample in runs.samples]
    distances = TreeDistances(joined_samples(samples))
    products = -(distances.rows(np.arange(distances.n)) ** 2) / 2
    products -= products.mean(axis=0)
    products -= products.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(products)
    places = np.zeros((distances.n, 2))
    places[:, : distances.n] = (vectors * np.sqrt(np.maximum(values, 0)))[:, :-3:-1]
    return np.split(places, np.cumsum([len(sample) for sample in samples])[:-1])
