"""Felsenstein's pruning on power series, and the simulation of sites. The innermost loops run over sites."""

import math

from phylomc.jit import kernel, vector_kernel
from phylomc.model.arrays import Bytes, Flags, Floats, Ints

_SMALL = 1e-40


@vector_kernel
def prune(
    is_first: Flags, level: Ints, tip_row: Ints, series: Floats, codes: Bytes, vectors: Floats, root: Floats,
    partials: Floats, message: Floats, by_code: Floats, totals: Floats, log_scales: Floats,
) -> None:  # fmt: skip
    """Add to `totals[k, site]` the coefficient of s^k in E[e^(sH) 1(data)], divided by e^`log_scales`.

    `series[node, k]` is that coefficient of the branch's transition matrix. `partials[level]` holds the product so
    far of the open node at that depth, for a tile of sites.
    """
    terms, states, tile = message.shape
    for start in range(0, codes.shape[1], tile):
        width = min(tile, codes.shape[1] - start)
        for node in range(len(level) - 1):
            own, above = partials[level[node]], partials[level[node] - 1]
            first_child = is_first[node]
            for k in range(terms):
                for i in range(states):
                    out = above[k, i] if first_child else message[k, i]
                    if tip_row[node] >= 0:
                        for code in range(len(vectors)):
                            by_code[code] = 0.0
                            for j in range(states):
                                by_code[code] += series[node, k, i, j] * vectors[code, j]
                        observed = codes[tip_row[node], start:]
                        for site in range(width):
                            out[site] = by_code[observed[site]]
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
    """Fill `states[node, site]` from the root down. `cumulative[category, node]` has summed transition
    probabilities.
    """
    for node in range(len(parent) - 1, -1, -1):
        for site in range(len(category)):
            before, state = states[parent[node], site] if parent[node] >= 0 else 0, 0
            for j in range(cumulative.shape[3] - 1):
                state += uniforms[node, site] >= cumulative[category[site], node, before, j]
            states[node, site] = state
