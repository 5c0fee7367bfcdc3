"""A run as numbers through time, with its trees as one more of them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from phylomc.model.arrays import Floats
from phylomc.model.chain import TOPOLOGY, Chain
from phylomc.model.table import Input
from phylomc.model.trace import ROOT_HEIGHT, TREE_LENGTH, Series, Trace

if TYPE_CHECKING:
    from phylomc.model.tree_sample import TreeSample

_ROUNDING = 1e-4


def topology_trace(sample: "TreeSample") -> Floats:
    """The RF distance of each tree to the medoid of the later half."""
    from phylomc.convergence.trees.distances import TreeDistances

    half = len(sample) // 2
    medoid = half + int(np.argmin(TreeDistances(sample.take(slice(half, None))).row_sums))
    return TreeDistances(sample).row(medoid)


def columns_of(chain: Chain) -> list[Series]:
    if (trace := chain.trace) is None:
        return []
    columns = zip(trace.names, trace.values, strict=True)
    return [
        Series(chain.name, name, trace.generations, row, trace.numbered, role=trace.role(name)) for name, row in columns
    ]


def series_of(chain: Chain) -> list[Series]:
    series = columns_of(chain)
    for trees in chain.tree_sets:
        series.append(Series(chain.name, trees.quantity, trees.generations, topology_trace(trees), trees.numbered))
    return series


def with_traces_from_trees(chains: Sequence[Chain]) -> list[Chain]:
    """If no run has a trace, the lengths of the trees and, where they are rooted, their heights stand in for one."""
    if any(chain.trace is not None for chain in chains):
        return list(chains)
    columns = [_measures_of(chain) for chain in chains]
    names = [name for name in columns[0] if all(name in own for own in columns)]
    # A height that was fixed still varies by the rounding of the branch lengths.
    pooled = {name: np.concatenate([own[name] for own in columns]) for name in names}
    names = [name for name, values in pooled.items() if np.ptp(values) > _ROUNDING * values.max()]
    if not names:
        return list(chains)
    traces = [
        Trace(trees.path, tuple(names), np.array([own[name] for name in names]), trees.generations, trees.numbered)
        for own, trees in zip(columns, (chain.tree_sets[0] for chain in chains), strict=True)
    ]
    return [replace(chain, trace=trace) for chain, trace in zip(chains, traces, strict=True)]


def _measures_of(chain: Chain) -> dict[str, Floats]:
    columns = {}
    for trees in chain.tree_sets:
        measures, generations = trees.measures, chain.tree_sets[0].generations
        if measures is not None and np.array_equal(trees.generations, generations):
            for name in (TREE_LENGTH, ROOT_HEIGHT) if trees.rooted else (TREE_LENGTH,):
                columns[name + trees.quantity.removeprefix(TOPOLOGY)] = measures[name]
    return columns


def with_cuts(series: Iterable[Series], inputs: Sequence[Input]) -> list[Series]:
    """Series of whole chains, marked with the burn-in that `inputs` records."""
    cuts = {(item.chain, item.kind == "trees", item.tree_set or ""): item.burnin_samples or 0 for item in inputs}

    def cut_of(one: Series) -> int:
        tree_set = one.quantity.removeprefix(TOPOLOGY).removeprefix(":") if one.role is None else ""
        return cuts.get((one.chain, one.role is None, tree_set), 0)

    return [replace(one, cut=cut_of(one)) for one in series]
