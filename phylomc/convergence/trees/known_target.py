"""A known distribution of topologies, and Metropolis chains on it by nearest-neighbour interchange (NNI)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from phylomc.errors import InputError
from phylomc.jit import kernel
from phylomc.model.arrays import Floats, Ints, Ragged, Rows
from phylomc.model.splits import distinct_keys, mixed
from phylomc.model.tree_sample import TreeSample
from phylomc.parallel import chunks

_PROPOSAL, _ACCEPTANCE = range(2)


@dataclass(frozen=True)
class Target:
    """`neighbours` lists only those in the target; `moves` counts all NNI neighbours of a tree."""

    trees: TreeSample
    probabilities: Floats
    neighbours: Ragged
    moves: int
    share_of_sample: float

    def chain(self, rng: np.random.Generator, samples: int, thin: int) -> Ints:
        """The topology at every `thin`-th generation of a chain that starts from the target."""
        state = int(rng.choice(len(self.probabilities), p=self.probabilities))
        states = []
        for part in chunks(samples * thin, 2**16):
            visited = np.empty(part.stop - part.start, np.int64)
            _walk(state, self.probabilities, self.neighbours.arrays, self.moves, rng.random((len(visited), 2)), visited)
            state = int(visited[-1])
            states.append(visited[(thin - 1 - part.start) % thin :: thin].copy())
        return np.concatenate(states)


@kernel
def _walk(state: int, probabilities: Floats, neighbours: Rows, moves: int, uniforms: Floats, visited: Ints) -> None:
    """The Metropolis chain with which Magee et al. (2024) test the ESS measures: propose one of the `moves` NNI
    neighbours, and accept by the ratio of probabilities. One that lies outside the target is rejected unseen.
    """
    for step in range(len(visited)):
        place = neighbours.offsets[state] + int(uniforms[step, _PROPOSAL] * moves)
        if place < neighbours.offsets[state + 1]:
            proposed = neighbours.values[place]
            if uniforms[step, _ACCEPTANCE] * probabilities[state] < probabilities[proposed]:
                state = proposed
        visited[step] = state


def known_target(sample: TreeSample, most: int) -> Target:
    """Of the `most` most probable resolved topologies, the largest set that NNI moves connect."""
    first, topology = sample.topologies()
    weights = np.bincount(topology, sample.weights).astype(float)
    splits = len(sample.taxa) - (2 if sample.rooted else 3)
    order = np.argsort(-weights, kind="stable")
    order = order[(sample.rows.sizes[first[order]] == splits) & (weights[order] > 0)][:most]
    kept = np.zeros(0, np.int64)
    if len(order) and splits > 0:
        adjacent = _adjacency(sample.take(first[order]), splits)
        _, component = connected_components(adjacent)
        kept = np.flatnonzero(component == np.argmax(np.bincount(component)))
    if len(kept) < 2:
        raise InputError(
            "no two of the resolved topologies are one NNI move apart, so no chain could move among them",
            sample.path,
            remedy="Use a longer sample, or a posterior that is neither one tree nor very diffuse.",
        )
    within, mass = adjacent[kept][:, kept].sorted_indices(), weights[order[kept]]
    neighbours = Ragged(within.indptr.astype(np.int64), within.indices.astype(np.int32))
    return Target(
        sample.take(first[order[kept]]), mass / mass.sum(), neighbours, 2 * splits, mass.sum() / weights.sum()
    )


def _adjacency(trees: TreeSample, splits: int) -> sparse.csr_array:
    """Two resolved trees are neighbours if they are the same once each has lost one split."""
    owner = np.repeat(np.arange(len(trees)), splits)
    _, collapsed = distinct_keys(trees.topology_keys()[owner] - mixed(trees.splits.keys)[trees.rows.values])
    incidence = sparse.csr_array((np.ones(len(owner)), (owner, collapsed)))
    adjacent = (incidence @ incidence.T).tocsr()
    adjacent.setdiag(0)
    adjacent.eliminate_zeros()
    return adjacent
