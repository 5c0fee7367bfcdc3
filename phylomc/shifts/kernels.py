"""The OU likelihood by independent contrasts, in time linear in the tips (section 2.6 of the thesis).

Nodes are folded into their parents in postorder. Folding node c, with d = its mean − its parent's mean so far, gives
the contrast `work[SCALE, c]` × d and moves the parent's mean by `work[WEIGHT, c]` × d. This is V^(−1/2); the root has
the last contrast. `links` has each node's parent and next sibling, and `times` its age and branch length.
"""

import math

import numpy as np

from phylomc.jit import inline, kernel
from phylomc.model.arrays import Floats, Ints

WEIGHT, SCALE, WHITE, _VARIANCE, _MEAN, _COLUMN = range(6)
WORK_ROWS = 6
NO_ERROR, KNOWN_ERROR, ESTIMATED_ERROR = range(3)
DEPENDENT = 1e-9
_GOLDEN = 0.3819660112501051


@inline
def _factorise(
    links: Ints,
    times: Floats,
    values: Floats,
    noise: Floats,
    random_root: bool,
    alpha: float,
    ratio: float,
    work: Floats,
) -> float:
    """Fill WEIGHT, SCALE and WHITE (the whitened values), and return log det V."""
    for node in range(len(values)):
        work[_VARIANCE, node] = -1.0 if math.isnan(values[node]) else ratio * noise[node]
        work[_MEAN, node] = 0.0 if math.isnan(values[node]) else values[node]
    log_det, product, root = 0.0, 1.0, len(values) - 1
    for node in range(root):
        parent, weight, scale = links[0, node], 0.0, 0.0
        if work[_VARIANCE, node] >= 0:
            decay = math.exp(-2 * alpha * times[0, node]) if times[0, node] else 1.0
            own = work[_VARIANCE, node] - decay * math.expm1(-2 * alpha * times[1, node]) / (2 * alpha)
            earlier = work[_VARIANCE, parent]
            weight = 1.0
            if earlier >= 0:
                weight, scale = earlier / (earlier + own), 1 / math.sqrt(earlier + own)
                product *= earlier + own
                if not 1e-200 < product < 1e200:
                    log_det, product = log_det + math.log(product), 1.0
            work[_VARIANCE, parent] = own * weight
        difference = work[_MEAN, node] - work[_MEAN, parent]
        work[WEIGHT, node], work[SCALE, node], work[WHITE, node] = weight, scale, scale * difference
        work[_MEAN, parent] += weight * difference
    variance = work[_VARIANCE, root] + (math.exp(-2 * alpha) / (2 * alpha) if random_root else 0.0)
    work[SCALE, root] = 1 / math.sqrt(variance)
    work[WHITE, root] = work[SCALE, root] * work[_MEAN, root]
    return log_det + math.log(product * variance)


@inline
def _white_column(node: int, links: Ints, work: Floats, places: Ints, entries: Floats, used: int) -> int:
    """Append the whitened indicator of a clade, which is zero off the path to the root and its later siblings."""
    mean = 1.0
    while links[0, node] >= 0:
        parent, difference, mean = links[0, node], mean, 0.0
        while node >= 0:
            places[used], entries[used] = node, work[SCALE, node] * difference
            used += 1
            mean += work[WEIGHT, node] * difference
            node, difference = links[1, node], -mean
        node = parent
    places[used], entries[used] = node, work[SCALE, node] * mean
    return used + 1


@inline
def _regress(
    columns: Ints, links: Ints, work: Floats, places: Ints, entries: Floats, ends: Ints, gram: Floats
) -> tuple[float, float]:
    """The residual sum of squares and log det ZᵀV⁻¹Z.

    `gram[0]` gets the products of the columns and, last, the values; `gram[1]` their Cholesky factor, with zeros for
    a column that depends on earlier ones, as missing data can make it.
    """
    count = len(columns)
    for a in range(count):
        ends[a + 1] = _white_column(columns[a], links, work, places, entries, ends[a])
    for a in range(count):
        product = 0.0
        for at in range(ends[a], ends[a + 1]):
            work[_COLUMN, places[at]] = entries[at]
            product += entries[at] * work[WHITE, places[at]]
        gram[0, count, a] = gram[0, a, count] = product
        for b in range(a + 1):
            product = 0.0
            for at in range(ends[b], ends[b + 1]):
                product += entries[at] * work[_COLUMN, np.uint32(places[at])]
            gram[0, a, b] = gram[0, b, a] = product
        for at in range(ends[a], ends[a + 1]):
            work[_COLUMN, places[at]] = 0.0
    total = 0.0
    for value in work[WHITE]:
        total += value * value
    gram[0, count, count] = total
    log_det = 0.0
    for a in range(count + 1):
        for b in range(a + 1):
            rest = gram[0, a, b]
            for earlier in range(b):
                rest -= gram[1, a, earlier] * gram[1, b, earlier]
            if b < a:
                gram[1, a, b] = rest / gram[1, b, b] if gram[1, b, b] else 0.0
            elif a < count:
                gram[1, a, a] = math.sqrt(rest) if rest > DEPENDENT * gram[0, a, a] else 0.0
                log_det += math.log(rest) if gram[1, a, a] else 0.0
            else:
                total = max(rest, 1e-10 * total)
    return total, log_det


@inline
def _next_point(state: Floats, value: float) -> bool:
    """One step of a minimiser that scans a grid, then closes in by parabolas and golden sections.

    `state` is the point just tried, the bounds, the grid's size, the tolerance, the steps so far, and the left, best
    and right points with their values. Sets the next point, or else the best, and returns whether to go on.
    """
    point, spacing, step = state[0], (state[2] - state[1]) / (state[3] - 1), state[5]
    state[5] += 1
    if step < state[3]:
        if step == 0 or value < state[9]:
            state[6], state[7] = max(point - spacing, state[1]), state[12] if step else value
            state[8], state[9], state[10], state[11] = point, value, point, value
        elif state[10] == state[8]:
            state[10], state[11] = point, value
        state[12] = value
        if step + 1 < state[3]:
            state[0] = state[1] + (step + 1) * spacing
            return True
    elif value < state[9]:
        side = 6 if point > state[8] else 10
        state[side], state[side + 1], state[8], state[9] = state[8], state[9], point, value
    else:
        side = 10 if point > state[8] else 6
        state[side], state[side + 1] = point, value
    best, left, right, tolerance = state[8], state[8] - state[6], state[10] - state[8], state[4]
    rise_left, rise_right = state[7] - state[9], state[11] - state[9]
    if max(left, right) < 2 * tolerance or rise_left + rise_right < 1e-9 or step > 80:
        state[0] = best
        return False
    move = (rise_left * right**2 - rise_right * left**2) / (2 * (rise_left * right + rise_right * left))
    if left == 0 or right == 0:
        move = max(tolerance, 0.1 * (left + right)) * (1 if right else -1)
    elif step % 3 == 2 or not -left < move < right:
        far = min(_GOLDEN * max(left, right), 3 * min(left, right))
        move = far if right > left else -far
    if abs(move) < tolerance:
        move = tolerance if right > left else -tolerance
    state[0] = best + move
    return True


@kernel
def maximise(
    columns: Ints, links: Ints, times: Floats, values: Floats, noise: Floats, random_root: bool, error: int, count: int,
    states: Floats, work: Floats, places: Ints, entries: Floats, ends: Ints, gram: Floats,
) -> tuple[float, float, float]:  # fmt: skip
    """−2 log L, σ² and log det ZᵀV⁻¹Z at the best log α (`states[0, 0]`) and log error ratio (`states[1, 0]`).

    The ratio is the error variance over σ², or for known errors 1/σ². With a grid of size 0 a parameter is held fixed.
    The work arrays are left as at the best point.
    """
    searching = states[0, 3] > 0
    while True:
        inner = states[1, 3] > 0
        if inner:
            states[1, 0], states[1, 5] = states[1, 1], 0
        while True:
            ratio = math.exp(states[1, 0])
            log_det = _factorise(links, times, values, noise, random_root, math.exp(states[0, 0]), ratio, work)
            squares, log_det_gram = _regress(columns, links, work, places, entries, ends, gram)
            variance = 1 / ratio if error == KNOWN_ERROR else squares / count
            deviance = count * math.log(2 * math.pi * variance) + log_det + squares / variance
            if not inner:
                break
            inner = _next_point(states[1], deviance)
        if not searching:
            return deviance, variance, log_det_gram
        searching = _next_point(states[0], deviance)


@inline
def _clade_products(white: Floats, links: Ints, work: Floats, products: Floats) -> None:
    """The product of a whitened vector with every clade's whitened indicator: the folding, transposed."""
    root = len(white) - 1
    products[root] = work[_MEAN, root] = work[SCALE, root] * white[root]
    for node in range(root - 1, -1, -1):
        products[node] = work[SCALE, node] * white[node] + work[WEIGHT, node] * work[_MEAN, links[0, node]]
        work[_MEAN, links[0, node]] -= products[node]
        work[_MEAN, node] = products[node]


@kernel
def cross_products(columns: Ints, links: Ints, work: Floats, places: Ints, entries: Floats, products: Floats) -> None:
    """Rows of XᵀV⁻¹X for these clades, and in any further two rows XᵀV⁻¹y and the diagonal."""
    for index in range(len(columns)):
        used = _white_column(columns[index], links, work, places, entries, 0)
        for at in range(used):
            work[_COLUMN, places[at]] = entries[at]
        _clade_products(work[_COLUMN], links, work, products[index])
        for at in range(used):
            work[_COLUMN, places[at]] = 0.0
    if len(products) > len(columns):
        _clade_products(work[WHITE], links, work, products[-2])
        for node in range(work.shape[1]):
            products[-1, node] = 0.0
            for at in range(_white_column(node, links, work, places, entries, 0)):
                products[-1, node] += entries[at] ** 2


@kernel
def colour(white: Floats, links: Ints, work: Floats, values: Floats) -> None:
    """V^(1/2): the folding undone. The tips of `values` get the vector whose contrasts are `white`."""
    root = len(white) - 1
    values[root] = white[root] / work[SCALE, root]
    for node in range(root - 1, -1, -1):
        difference = white[node] / work[SCALE, node] if work[SCALE, node] else 0.0
        values[links[0, node]] -= work[WEIGHT, node] * difference
        values[node] = values[links[0, node]] + difference
