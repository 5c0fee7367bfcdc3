"""The compiled loops of respondent-driven sampling. Sections and equations are those of Khabbazian's thesis (2016)."""

from typing import NamedTuple

from phylomc.jit import inline, kernel
from phylomc.model.arrays import Floats, Ints

NOBODY = -1  # in place of a node or a participant


class Graph(NamedTuple):
    """The adjacency A of equation 3.1. The edges of u are `offsets[u]` … `offsets[u + 1] − 1`, sorted by neighbour."""

    offsets: Ints
    neighbours: Ints


class Rules(NamedTuple):
    """How a survey is run. A `rigid` referral tree dies with its first failed referral."""

    seeds: int
    replace: bool
    request_c: bool
    rigid: bool


class Referrals(NamedTuple):
    """Referral trees (figure 3.2), each array indexed by replicate and participant, breadth first.

    A participant τ is the node `nodes` (X_τ), picked by the draw `uniforms` among the contacts of the participant
    `referrers`, and refers `coupons` others.
    """

    coupons: Ints
    uniforms: Floats
    nodes: Ints
    referrers: Ints


@kernel
def count_common(graph: Graph, first: int, last: int, known_to: Ints, common: Ints) -> None:
    """(A²)ᵢⱼ, the contacts that i and j share, for each edge from the nodes i = first … last − 1.

    The weights of equation 3.5 follow, as (AĀ)ᵢⱼ = deg(i) − (A²)ᵢⱼ and (ĀA)ᵢⱼ = deg(j) − (A²)ᵢⱼ.
    `known_to` is work space, a NOBODY for each node.
    """
    offsets, neighbours = graph
    for i in range(first, last):
        for edge in range(offsets[i], offsets[i + 1]):
            known_to[neighbours[edge]] = i
        for edge in range(offsets[i], offsets[i + 1]):
            j, shared = neighbours[edge], 0
            for onward in range(offsets[j], offsets[j + 1]):
                shared += known_to[neighbours[onward]] == i
            common[edge] = shared


@inline
def _first_above(values: Floats | Ints, low: int, high: int, limit: float) -> int:
    """The first place from `low` whose value exceeds the limit, or else `high`, by bisection."""
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if values[middle] > limit else (middle + 1, high)
    return low


@inline
def _knows(graph: Graph, u: int, v: int) -> bool:
    """A(u, v) of equation 3.1."""
    last_edge = graph.offsets[u + 1] - 1
    return graph.neighbours[_first_above(graph.neighbours, graph.offsets[u], last_edge, v - 0.5)] == v


@inline
def _any_contact(graph: Graph, cumulative: Floats, node: int, uniform: float) -> int:
    """One step of the chain P_W = T⁻¹W of equation 3.2, by inverting the cumulative weights of the node's edges."""
    low, high = graph.offsets[node], graph.offsets[node + 1]
    limit = cumulative[low] + uniform * (cumulative[high] - cumulative[low])
    return graph.neighbours[_first_above(cumulative, low + 1, high, limit) - 1]


@inline
def _eligible_contact(
    graph: Graph, cumulative: Floats, node: int, uniform: float, avoided: int, taken_in: Ints, replicate: int
) -> int:
    """A step of equation 3.2 among the contacts not yet taken in this replicate, or NOBODY if there is none.

    Request C of figure 3.1 also rules out the node `avoided`, the referrer, and all who know it.
    """
    chosen, total = NOBODY, 0.0
    for edge in range(graph.offsets[node], graph.offsets[node + 1]):
        contact = graph.neighbours[edge]
        if taken_in[contact] == replicate or contact == avoided:
            continue
        if avoided != NOBODY and _knows(graph, avoided, contact):
            continue
        # Each candidate replaces the choice so far by its share of the total. Rescaling reuses the one draw.
        weight = cumulative[edge + 1] - cumulative[edge]
        total += weight
        if weight > 0 and (chosen == NOBODY or uniform * total < weight):
            chosen, uniform = contact, uniform * total / weight
        elif weight > 0:
            uniform = (uniform * total - weight) / (total - weight)
    return chosen


@kernel
def refer(graph: Graph, cumulative: Floats, rules: Rules, referrals: Referrals, taken_in: Ints) -> None:
    """The Markov chain indexed by a tree (section 3.3), or its variants without replacement and under request C.

    Fills the `nodes` and `referrers` of each replicate after its seeds; NOBODY stays where the tree dies out.
    `cumulative[e]` sums the weights W of the edges before e. `taken_in` is work space, a NOBODY for each node.
    """
    replicates, size = referrals.nodes.shape
    for replicate in range(replicates):
        nodes, referrers = referrals.nodes[replicate], referrals.referrers[replicate]
        for seed in range(0 if rules.replace else rules.seeds):
            taken_in[nodes[seed]] = replicate
        participant, recruited = 0, rules.seeds
        while participant < recruited < size:
            node, referrer = nodes[participant], referrers[participant]
            for _ in range(min(referrals.coupons[replicate, participant], size - recruited)):
                uniform, chosen = referrals.uniforms[replicate, recruited], NOBODY
                if rules.request_c and referrer != NOBODY:
                    chosen = _eligible_contact(graph, cumulative, node, uniform, nodes[referrer], taken_in, replicate)
                if chosen == NOBODY and rules.replace:
                    chosen = _any_contact(graph, cumulative, node, uniform)
                elif chosen == NOBODY:
                    chosen = _eligible_contact(graph, cumulative, node, uniform, NOBODY, taken_in, replicate)
                if chosen == NOBODY:
                    participant = size if rules.rigid else participant
                    break
                nodes[recruited], referrers[recruited] = chosen, participant
                recruited += 1
                if not rules.replace:
                    taken_in[chosen] = replicate
            participant += 1
