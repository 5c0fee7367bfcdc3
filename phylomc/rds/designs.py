"""Referral designs as weights on edges, and the Markov chains that they define."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from phylomc.model.arrays import Floats, Ints
from phylomc.model.network import Network
from phylomc.parallel import Workers, cached_property, chunks
from phylomc.rds import kernels

REVERSIBLE = ("rds", "ac-rds", "weighted")
_DENSE_UP_TO, _ROUGH_FROM = 300, 100_000


def graph_of(matrix: sparse.csr_array) -> kernels.Graph:
    return kernels.Graph(offsets=matrix.indptr.astype(np.int64), neighbours=matrix.indices.astype(np.int32, copy=False))


def common_neighbours(network: Network, workers: Workers) -> Ints:
    graph, count = graph_of(network.adjacency), len(network.names)
    common = np.zeros(network.adjacency.nnz, np.int32)
    workers.map(
        lambda part: kernels.count_common(
            graph, part.start, part.stop, np.full(count, kernels.NOBODY, np.int32), common
        ),
        chunks(count, -(-count // 16)),
        "Triangles",
    )
    return common


def edge_weights(network: Network, common: Ints, design: str) -> sparse.csr_array:
    """Request A weighs a contact by my contacts who do not know them, B by theirs whom I do not know; `ac-rds`
    by both.
    """
    adjacency, degrees = network.adjacency, network.degrees
    weights = np.zeros(adjacency.nnz)
    if design in ("ac-rds", "request-a"):
        weights += np.repeat(degrees, degrees) - common
    if design in ("ac-rds", "request-b"):
        weights += degrees[adjacency.indices] - common
    if design in ("rds", "request-c", "weighted"):
        weights += adjacency.data / adjacency.data.max() if design == "weighted" else 1
    return sparse.csr_array((weights, adjacency.indices, adjacency.indptr), adjacency.shape)


@dataclass(frozen=True, eq=False)
class Design:
    """P is `weights` with its rows scaled to sum to 1. Request C is no Markov chain; its weights are those of `rds`."""

    name: str
    weights: sparse.csr_array

    @cached_property
    def _row_sums(self) -> Floats:
        return self.weights.sum(axis=1)

    @cached_property
    def stationary(self) -> Floats:
        vector = self._row_sums
        if self.name in ("request-a", "request-b"):
            backwards = (sparse.diags_array(1 / vector) @ self.weights).T
            if len(vector) <= _DENSE_UP_TO:
                values, vectors = np.linalg.eig(backwards.toarray())
            else:
                values, vectors = linalg.eigs(backwards, 1, which="LR", v0=vector, tol=1e-10)
            vector = np.abs(vectors[:, np.argmax(values.real)]).clip(1e-300)
        return vector / vector.sum()

    @cached_property
    def lambda2(self) -> float:
        """The second largest eigenvalue of a reversible P: the largest of its symmetric form, once the first
        is moved away.
        """
        if self.name not in REVERSIBLE:
            return math.nan
        scale, first = self._row_sums**-0.5, np.sqrt(self.stationary)
        if len(first) <= _DENSE_UP_TO:
            return float(np.linalg.eigvalsh(scale[:, None] * self.weights.toarray() * scale)[-2])
        rest = linalg.LinearOperator(
            self.weights.shape, lambda v: scale * (self.weights @ (scale * v)) - 2 * first * (first @ v), dtype=float
        )
        start, tolerance = np.random.default_rng(0).normal(size=len(first)), 1e-3 if len(first) > _ROUGH_FROM else 1e-9
        return float(linalg.eigsh(rest, 1, which="LA", v0=start, tol=tolerance, return_eigenvectors=False)[0])

    def covariances(self, values: Floats, lags: int) -> Floats:
        """Cov(t) = ⟨y, Pᵗy⟩ − ⟨y, 1⟩² under π, for t below `lags`, by repeated products."""
        moved = centred = values - self.stationary @ values
        found = np.zeros(lags)
        for lag in range(lags):
            found[lag] = self.stationary @ (centred * moved)
            if lag + 1 == lags or np.abs(moved).max() <= 1e-14 * np.abs(centred).max():
                break
            moved = self.weights @ moved / self._row_sums
        return found
