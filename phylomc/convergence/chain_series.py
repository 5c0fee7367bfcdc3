"""A run as numbers through time, with its trees as one more of them."""

from collections.abc import Sequence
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
    from phylomc.convergence.distances import TreeDistances

    half = len(sample) // 2
    medoid = half + int(np.argmin(TreeDistances(sample.take(slice(half, None))).row_sums))
    return TreeDistances(sample).row(medoid)


def series_of(chain: Chain) -> list[Series]:
    series = []
    if (trace := chain.trace) is not None:
        series += [
            Series(chain.name, name, trace.generations, row)
            for name, row in zip(trace.names, trace.values, strict=True)
        ]
    if chain.trees is not None:
        series.append(Series(chain.name, TOPOLOGY, chain.trees.generations, topology_trace(chain.trees)))
    return series


def series_with_cuts(chains: Sequence[Chain], inputs: Sequence[Input]) -> list[Series]:
    """The series of whole chains, marked with the burn-in that `inputs` records."""
    cuts = {(item.chain, item.kind): item.burnin_samples or 0 for item in inputs}
    return [
        replace(series, cut=cuts[chain.name, "trees" if series.quantity == TOPOLOGY and chain.trees else "trace"])
        for chain in chains
        for series in series_of(chain)
    ]
