"""Split and topology probabilities with Monte Carlo intervals, and their differences between runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from phylomc.convergence.trees.intervals import difference_interval, probability_interval
from phylomc.convergence.trees.tree_runs import TreeRuns, split_deviations
from phylomc.model.arrays import Flags, Floats, Ints
from phylomc.model.splits import SplitNames
from phylomc.model.table import Table
from phylomc.model.tree import Tree
from phylomc.parallel import cached_property


@dataclass(frozen=True)
class PairRow:
    chain_a: str
    chain_b: str
    asdsf: float
    msdsf: float
    different_splits: int
    consensus_rf: int


@dataclass(frozen=True)
class Difference:
    estimate: Floats
    lower: Floats
    upper: Floats

    @property
    def different(self) -> Flags:
        return (self.lower > 0) | (self.upper < 0)


@dataclass(frozen=True)
class SplitComparison:
    runs: TreeRuns
    min_frequency: float = 0.1
    ess_method: str = "frechet"
    interval: str = "jeffreys"
    difference_interval: str = "agresti-caffo"
    level: float = 0.95

    @cached_property
    def splits(self) -> Ints:
        return self.runs.frequent_splits(self.min_frequency)

    @cached_property
    def frequencies(self) -> Floats:
        return self.runs.frequencies[:, self.splits]

    @cached_property
    def ess(self) -> Floats:
        return self.runs.ess(self.ess_method)

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        return probability_interval(self.frequencies, self.ess[:, None], self.level, self.interval)

    @property
    def pairs(self) -> list[tuple[int, int]]:
        return list(combinations(range(len(self.runs)), 2))

    def by_method(self, ess_method: str) -> "SplitComparison":
        return replace(self, ess_method=ess_method)

    def difference(self, a: int, b: int) -> Difference:
        of_a, of_b = self.frequencies[[a, b]]
        bounds = difference_interval(of_a, self.ess[a], of_b, self.ess[b], self.level, self.difference_interval)
        return Difference(of_a - of_b, *bounds)

    @property
    def max_difference(self) -> float:
        return float(np.ptp(self.frequencies, axis=0).max()) if len(self.splits) else math.nan

    def pair_table(self) -> Table:
        names, in_consensus = self.runs.names, self.runs.frequencies > 0.5
        rows = [
            PairRow(
                names[a],
                names[b],
                *split_deviations(self.frequencies[[a, b]]),
                int(self.difference(a, b).different.sum()),
                int((in_consensus[a] != in_consensus[b]).sum()),
            )
            for a, b in self.pairs
        ]
        return Table.of(PairRow, rows)

    def split_table(self) -> Table:
        names = SplitNames(self.runs.table, np.repeat(self.splits, len(self.runs)))
        return Table({"split": names, **self._probability_columns(self.frequencies)})

    def _probability_columns(self, frequencies: Floats) -> dict[str, object]:
        lower, upper = probability_interval(frequencies, self.ess[:, None], self.level, self.interval)
        count = frequencies.shape[1]
        columns = {"frequency": frequencies, "lower": lower, "upper": upper}
        flat = {name: values.T.ravel() for name, values in columns.items()}
        return {"chain": self.runs.names * count, **flat, "ess": np.tile(self.ess, count)}

    def difference_table(self) -> Table:
        differences = [self.difference(*pair) for pair in self.pairs]
        chain_a, chain_b = np.repeat(
            np.array(self.runs.names, object)[np.array(self.pairs).T], len(self.splits), axis=1
        )
        fields = {"difference": "estimate", "lower": "lower", "upper": "upper", "different": "different"}
        values = {name: np.concatenate([getattr(one, field) for one in differences]) for name, field in fields.items()}
        names = SplitNames(self.runs.table, np.tile(self.splits, len(differences)))
        return Table({"split": names, "chain_a": chain_a, "chain_b": chain_b, **values})

    def topology_table(self, most: int, write: Callable[[Tree], str]) -> Table:
        """The topologies that are the most frequent on average over the runs, as text by `write`."""
        first, topology = self.runs.joined.topologies()
        by_run = np.split(topology, np.cumsum(self.runs.lengths)[:-1])
        frequencies = np.array([np.bincount(run, minlength=len(first)) / len(run) for run in by_run])
        shown = np.argsort(-frequencies.mean(axis=0), kind="stable")[:most]
        texts = [write(self.runs.joined.tree(tree)) for tree in first[shown].tolist()]
        ranks = np.repeat(np.arange(len(shown)), len(self.runs))
        columns = self._probability_columns(frequencies[:, shown])
        return Table({"topology": [texts[rank] for rank in ranks.tolist()], **columns, "rank": ranks + 1})
