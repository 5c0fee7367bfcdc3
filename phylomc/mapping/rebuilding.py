"""Makes the trees and models of a run's samples from the description of its model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from phylomc.errors import InputError, Warn, listing
from phylomc.mapping.data import Sites, sites_of
from phylomc.mapping.models import published_matrix, reversible, with_rate_variation
from phylomc.model.alignment import AMINO_ACIDS, DNA, Alignment
from phylomc.model.annotations import values_by_node
from phylomc.model.arrays import Floats, Ints
from phylomc.model.run_model import AMINO_ACID_MATRICES, EMPIRICAL, EQUAL, OF_THE_MATRIX, Partition, Unlogged, Value
from phylomc.model.substitution import Draw, Model, Part
from phylomc.model.trace import Trace
from phylomc.model.tree import Tree, with_usable_lengths
from phylomc.model.tree_sample import TreeSample


def states_of(partition: Partition) -> str:
    return AMINO_ACIDS if partition.is_protein else DNA


def rows_of_trees(trace: Trace, sample: TreeSample) -> Trace:
    if sample.numbered != trace.numbered:
        raise InputError("only one of the trees and the trace has generations, so they cannot be matched", sample.path)
    if len(absent := np.setdiff1d(sample.generations, trace.generations)):
        cause = f"there is no row for the trees of generation {listing(absent.tolist())}"
        remedy = "Give the trace of the same run, or --thin the trees to its interval."
        raise InputError(cause, trace.path, remedy=remedy)
    return trace.take(np.searchsorted(trace.generations, sample.generations))


class RunTrees:
    """The trees of a run in substitutions. `trace` has a row for each tree."""

    def __init__(self, sample: TreeSample, trace: Trace | None = None) -> None:
        self.sample, self._trace = sample, trace
        self._scaled = cache(self._with_rates)

    def tree(self, index: int, partition: Partition, scale: float = 1.0) -> Tree:
        sample = self._scaled(partition.branch_rates, partition.rates_are_lengths, partition.rates_by_index)
        tree = sample.tree(index)
        return with_usable_lengths(Tree(tree.parent, scale * tree.length, tree.names), sample.path)

    def rates(self, index: int, annotation: str) -> Floats:
        """The annotation's value on each branch of the tree in time; 1 on those of no length."""
        times, scaled = (self.tree(index, Partition(branch_rates=name)).length for name in (None, annotation))
        return np.divide(scaled, times, out=np.ones(len(times)), where=times > 0)

    def _with_rates(self, annotation: str | None, are_lengths: bool, vector: str | None) -> TreeSample:
        sample, nodes = self.sample, self.sample.nodes
        if annotation is None or nodes is None:
            return sample
        values = values_by_node(sample.origins, annotation, nodes.offsets)
        if vector and self._trace:
            row_of = {name: row for row, name in enumerate(self._trace.names)}
            rows = np.array([row_of.get(f"{vector}[{at}]", -1) for at in range(len(row_of) + 1)])
            own = rows[np.nan_to_num(values).astype(int).clip(0, len(row_of))]
            trees = np.repeat(np.arange(len(sample)), np.diff(nodes.offsets))
            values = np.where(own < 0, math.nan, self._trace.values[own, trees])
        needed = values[(nodes.length > 0) & (nodes.parent >= 0)]
        if not np.isfinite(needed).all():
            fault = "no" if np.isnan(needed).any() else "an infinite"
            remedy = "Give the trees as the run wrote them, with the rates of its relaxed clock."
            raise InputError(f"some branches have {fault} {vector or annotation}", sample.path, remedy=remedy)
        values = np.nan_to_num(values)
        return replace(sample, nodes=replace(nodes, length=values if are_lengths else values * nodes.length))


class Rebuilder:
    """For one run."""

    def __init__(self, sample: TreeSample, trace: Trace, alignment: Alignment | None, warn: Warn) -> None:
        self.trace = rows_of_trees(trace, sample)
        self.trees, self.alignment, self._warn = RunTrees(sample, self.trace), alignment, warn
        self._column = dict(zip(trace.names, self.trace.values, strict=True))
        self._sites: dict[tuple[bytes | None, str], Sites] = {}
        self._empirical = cache(Sites.empirical_frequencies)

    def _encoded(self, places: Ints | None, states: str) -> Sites:
        if self.alignment is None:
            remedy = "Give --alignment, or --frequencies."
            raise InputError("the run's frequencies are those of its data", self.trace.path, remedy=remedy)
        if (key := (None if places is None else places.tobytes(), states)) not in self._sites:
            self._sites[key] = sites_of(self.alignment, places, self.trees.sample.taxa, states, self._warn)
        return self._sites[key]

    def sites(self, partition: Partition) -> Sites:
        sites = self._encoded(partition.sites, states_of(partition))
        return sites if partition.ambiguities_count else sites.without_ambiguities()

    def draw(self, index: int, partitions: Sequence[Partition], likelihood: Mapping[str, int]) -> Draw:
        parts = []
        for partition in partitions:
            scale = math.prod(self._numbers([partition.clock, *partition.multipliers], index))
            parts.append(Part(self.trees.tree(index, partition, scale), self._model(partition, index)))
        # A run that sampled from the prior logs a likelihood of 0.
        logged = sum(sign * float(self._column[name][index]) for name, sign in likelihood.items()) or None
        return Draw(tuple(parts), self.trees.sample.rooted, int(self.trace.generations[index]), logged)

    def _numbers(self, values: Sequence[Value], index: int) -> list[float]:
        numbers = []
        for value in values:
            if isinstance(value, Unlogged):
                cause = f"the trace does not log the whole model: it has no {value.name}"
                remedy = "Name its column with --column, or give what was fixed with --rates and --frequencies."
                raise InputError(cause, self.trace.path, remedy=remedy)
            numbers.append(float(self._column[value][index]) if isinstance(value, str) else value)
        return numbers

    def _model(self, partition: Partition, index: int) -> Model:
        states = states_of(partition)
        exchange: Sequence[float] | Floats = self._numbers(partition.exchange, index)
        frequencies: Sequence[float] | Floats = [1.0] * len(states)
        if partition.is_protein and len(exchange) == 1:
            if exchange[0] not in range(len(AMINO_ACID_MATRICES)):
                raise InputError(f"there is no amino acid model {exchange[0]:g}", self.trace.path)
            exchange, own = published_matrix(AMINO_ACID_MATRICES[int(exchange[0])])
            frequencies = own if partition.frequencies == OF_THE_MATRIX else frequencies
        if partition.frequencies == EMPIRICAL:
            places = partition.sites if partition.pooled_sites is None else partition.pooled_sites
            frequencies = self._empirical(self._encoded(places, states), partition.gaps_count_evenly)
        elif partition.frequencies not in (EQUAL, OF_THE_MATRIX):
            frequencies = self._numbers(partition.frequencies, index)
        shape = None if partition.shape is None else self._numbers([partition.shape], index)[0]
        (invariant,) = self._numbers([partition.invariant], index)
        model = reversible(exchange, frequencies, states)
        return with_rate_variation(model, shape, partition.categories, invariant, partition.by_medians)
