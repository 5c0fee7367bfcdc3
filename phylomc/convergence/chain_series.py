"""A run as numbers through time, with its trees as one more of them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from phylomc.model.arrays import Floats
from phylomc.model.chain import TOPOLOGY, Chain
from phylomc.model.table import Input
from phylomc.model.trace import Series

if TYPE_CHECKING:
    from phylomc.model.tree_sample import TreeSample


def topology_trace(sample: "TreeSample") -> Floats:
    """The RF distance of each tree to the medoid of the later half."""
    from phylomc.convergence.trees.distances import TreeDistances

    half = len(sample) // 2
    medoid = half + int(np.argmin(TreeDistances(sample.take(slice(half, None))).row_sums))
    return TreeDistances(sample).row(medoid)


def series_of(chain: Chain) -> list[Series]:
    series = []
    if (trace := chain.trace) is not None:
        columns = zip(trace.names, trace.values, strict=True)
        series += [Series(chain.name, name, trace.generations, row, trace.numbered) for name, row in columns]
    if (trees := chain.trees) is not None:
        series.append(Series(chain.name, TOPOLOGY, trees.generations, topology_trace(trees), trees.numbered))
    return series


def with_cuts(series: Iterable[Series], inputs: Sequence[Input]) -> list[Series]:
    """Series of whole chains, marked with the burn-in that `inputs` records."""
    cuts = {(item.chain, item.kind == "trees"): item.burnin_samples or 0 for item in inputs}
    return [
        replace(one, cut=cuts.get((one.chain, one.quantity == TOPOLOGY), cuts.get((one.chain, False), 0)))
        for one in series
    ]
