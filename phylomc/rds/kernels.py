"""Compiled loops over a network whose rows of neighbours are sorted."""

from phylomc.jit import inline, kernel
from phylomc.model.arrays import Floats, Ints


@kernel
def count_common(first: int, last: int, offsets: Ints, neighbours: Ints, marked: Ints, common: Ints) -> None:
    """For each edge from the nodes first … last − 1, the neighbours that its ends share."""
    for node in range(first, last):
        for edge in range(offsets[node], offsets[node + 1]):
            marked[neighbours[edge]] = node
        for edge in range(offsets[node], offsets[node + 1]):
            shared = 0
            for other in range(offsets[neighbours[edge]], offsets[neighbours[edge] + 1]):
                shared += marked[neighbours[other]] == node
            common[edge] = shared


@inline
def _first_above(values: Floats | Ints, low: int, high: int, limit: float) -> int:
    """The first place from `low` whose value exceeds the limit, or else `high`."""
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if values[middle] > limit else (middle + 1, high)
    return low


@inline
def _among_eligible(
    node: int, avoided: int, offsets: Ints, neighbours: Ints, running: Floats, taken: Ints, mark: int, uniform: float
) -> int:
    """A neighbour by weight among those not taken and, unless `avoided` is −1, neither that node nor its contact."""
    chosen, total = -1, 0.0
    for edge in range(offsets[node], offsets[node + 1]):
        other = neighbours[edge]
        if taken[other] == mark or other == avoided:
            continue
        if (
            avoided >= 0
            and neighbours[_first_above(neighbours, offsets[avoided], offsets[avoided + 1] - 1, other - 0.5)] == other
        ):
            continue
        # Each candidate replaces the choice so far by its share of the total. Rescaling reuses the one draw.
        weight = running[edge + 1] - running[edge]
        total += weight
        if weight > 0 and (chosen < 0 or uniform * total < weight):
            chosen, uniform = other, uniform * total / weight
        elif weight > 0:
            uniform = (uniform * total - weight) / (total - weight)
    return chosen


@kernel
def refer(
    offsets: Ints, neighbours: Ints, running: Floats, seeds: int, replace: bool, request_c: bool, rigid: bool,
    coupons: Ints, uniforms: Floats, taken: Ints, nodes: Ints, referrers: Ints,
) -> None:  # fmt: skip
    """Fill each replicate's row of `nodes`, which starts with its seeds, breadth first; −1 stays where it dies out.

    `running` is the cumulative sum of the edges' weights, and `coupons` how many each participant refers. A `rigid`
    tree dies with its first failed referral.
    """
    for replicate in range(len(nodes)):
        row, count, participant = nodes[replicate], seeds, 0
        for seed in range(0 if replace else seeds):
            taken[row[seed]] = replicate
        while participant < count < len(row):
            node, referrer = row[participant], referrers[replicate, participant]
            for _ in range(min(coupons[replicate, participant], len(row) - count)):
                uniform, chosen = uniforms[replicate, count], -1
                if request_c and referrer >= 0:
                    chosen = _among_eligible(
                        node, row[referrer], offsets, neighbours, running, taken, replicate, uniform
                    )
                if chosen < 0 and replace:
                    low, high = offsets[node], offsets[node + 1]
                    limit = running[low] + uniform * (running[high] - running[low])
                    chosen = neighbours[_first_above(running, low + 1, high, limit) - 1]
                elif chosen < 0:
                    chosen = _among_eligible(node, -1, offsets, neighbours, running, taken, replicate, uniform)
                if chosen < 0:
                    participant = len(row) if rigid else participant
                    break
                row[count], referrers[replicate, count] = chosen, participant
                count += 1
                if not replace:
                    taken[chosen] = replicate
            participant += 1
