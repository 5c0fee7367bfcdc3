"""Felsenstein's pruning on power series, the pass back down the tree, and the simulation of sites."""

import math
from typing import NamedTuple

from phylomc.jit import kernel, vector_kernel
from phylomc.model.arrays import Bytes, Flags, Floats, Ints

_SMALL = 1e-40


class Traversal(NamedTuple):
    """By node in postorder: whether it is its parent's first child, its depth, and its row of data (−1 if inner)."""

    is_first: Flags
    level: Ints
    tip_row: Ints


class TipData(NamedTuple):
    """`vectors[codes[tip, site]]` has a 1 for each state that the datum allows."""

    codes: Bytes
    vectors: Floats


class PruningWork(NamedTuple):
    """For a tile of sites. `partials[level]` holds the product so far of the open node at that depth."""

    partials: Floats
    message: Floats
    by_code: Floats


@vector_kernel
def prune(
    order: Traversal, series: Floats, data: TipData, root: Floats, work: PruningWork, totals: Floats, log_scales: Floats
) -> None:
    """Add to `totals[k, site]` the coefficient of s^k in E[e^(sH) 1(data)], divided by e^`log_scales`.

    This is the recursion of section 3.2 of Dhar and Minin (2017), for any order. `series[node, k]` is the coefficient
    of s^k in the branch's transition matrix. In a branch's `message`, term 0 is their S (equation 13), term 1 their
    V⁽¹⁾, and term 2 is (V⁽¹⁾ + V⁽²⁾ + W)/2; siblings' messages multiply as power series.
    """
    (is_first, level, tip_row), (codes, vectors), (partials, message, by_code) = order, data, work
    terms, states, tile = message.shape
    for start in range(0, codes.shape[1], tile):
        width = min(tile, codes.shape[1] - start)
        for node in range(len(level) - 1):
            own, above = partials[level[node]], partials[level[node] - 1]
            first_child = is_first[node]
            for k in range(terms):
                for i in range(states):
                    out = above[k, i] if first_child else message[k, i]
                    if tip_row[node] >= 0 and width < len(vectors):
                        for site in range(width):
                            allowed, summed = vectors[codes[tip_row[node], start + site]], 0.0
                            for j in range(states):
                                summed += series[node, k, i, j] * allowed[j]
                            out[site] = summed
                        continue
                    if tip_row[node] >= 0:
                        for code in range(len(vectors)):
                            by_code[code] = 0.0
                            for j in range(states):
                                by_code[code] += series[node, k, i, j] * vectors[code, j]
                        observed = codes[tip_row[node], start:]
                        for site in range(width):
                            out[site] = by_code[observed[site]]
                        continue
                    if width == 1:  # a single trait, where the loop over the states must be the innermost
                        summed = 0.0
                        for lower in range(k + 1):
                            for j in range(states):
                                summed += series[node, k - lower, i, j] * own[lower, j, 0]
                        out[0] = summed
                        continue
                    for site in range(width):
                        out[site] = 0.0
                    for lower in range(k + 1):
                        for j in range(states):
                            factor, below = series[node, k - lower, i, j], own[lower, j]
                            for site in range(width):
                                out[site] += factor * below[site]
            if first_child:
                continue
            for k in range(terms - 1, -1, -1):
                for i in range(states):
                    product, constant = above[k, i], message[0, i]
                    for site in range(width):
                        product[site] *= constant[site]
                    for lower in range(k):
                        left, right = above[lower, i], message[k - lower, i]
                        for site in range(width):
                            product[site] += left[site] * right[site]
            sizes, small = message[0, 0], 0
            for i in range(states):
                values = above[0, i]
                for site in range(width):
                    sizes[site] = values[site] + (sizes[site] if i else 0.0)
            for site in range(width):
                small += sizes[site] < _SMALL
            for site in range(width if small else 0):
                if 0 < sizes[site] < _SMALL:
                    log_scales[start + site] += math.log(sizes[site])
                    for k in range(terms):
                        for i in range(states):
                            above[k, i, site] /= sizes[site]
        for k in range(terms):
            for i in range(states):
                for site in range(width):
                    totals[k, start + site] += root[i] * partials[0, k, i, site]


@kernel
def evolve(parent: Ints, cumulative: Floats, category: Ints, uniforms: Floats, states: Bytes) -> None:
    """Fill `states[node, site]` from the root down: the replicate data of section 4.1 of Dhar and Minin (2017).

    `cumulative[category, node]` has summed transition probabilities.
    """
    for node in range(len(parent) - 1, -1, -1):
        for site in range(len(category)):
            before, state = states[parent[node], site] if parent[node] >= 0 else 0, 0
            for j in range(cumulative.shape[3] - 1):
                state += uniforms[node, site] >= cumulative[category[site], node, before, j]
            states[node, site] = state


@vector_kernel
def pass_up_and_down(
    parent: Ints, transitions: Floats, root: Floats, below: Floats, message: Floats, above: Floats
) -> float:
    """The partial likelihoods at both ends of every branch, for one site. Returns the log-likelihood.

    A branch's expected jumps are above · e⁽¹⁾ · below, with e⁽¹⁾ as in equation 3 of Dhar and Minin (2017).

    `below[node]` comes with the tips' vectors and ones elsewhere, and becomes P(data below | state at the node).
    `above[node]` becomes P(other data, state at the top of its branch), scaled so that above · P · below = 1.
    """
    nodes, states = below.shape
    log_likelihood = 0.0
    for node in range(nodes - 1):
        total = 0.0
        for i in range(states):
            summed = 0.0
            for j in range(states):
                summed += transitions[node, i, j] * below[node, j]
            message[node, i] = summed
            below[parent[node], i] *= summed
            total += below[parent[node], i]
        if not total > 0:
            return -math.inf
        log_likelihood += math.log(total)
        for i in range(states):
            below[parent[node], i] /= total
    total = 0.0
    for i in range(states):
        total += root[i] * below[nodes - 1, i]
    if not total > 0:
        return -math.inf
    # From here on, `message` of a node that is done has the probabilities of its states.
    for i in range(states):
        message[nodes - 1, i] = root[i] * below[nodes - 1, i] / total
    for node in range(nodes - 2, -1, -1):
        for i in range(states):
            above[node, i] = message[parent[node], i] / message[node, i] if message[node, i] > 0 else 0.0
            message[node, i] = 0.0
        for i in range(states):
            for j in range(states):
                message[node, j] += above[node, i] * transitions[node, i, j]
        for j in range(states):
            message[node, j] *= below[node, j]
    return log_likelihood + math.log(total)
