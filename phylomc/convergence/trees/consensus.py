"""The majority-rule consensus of pooled runs."""

from dataclasses import dataclass

import numpy as np

from phylomc.convergence.trees.intervals import probability_interval
from phylomc.convergence.trees.split_comparison import SplitComparison
from phylomc.convergence.trees.tree_runs import TreeRuns
from phylomc.model.arrays import Floats
from phylomc.model.tree import Tree
from phylomc.model.tree_sample import NO_BRANCH
from phylomc.parallel import chunks


@dataclass(frozen=True)
class Support:
    prob: float
    prob_lower: float
    prob_upper: float


@dataclass(frozen=True)
class Consensus:
    """`support` has an entry for each inner node but the root."""

    tree: Tree
    rooted: bool
    support: dict[int, Support]


def majority_rule(comparison: SplitComparison) -> Consensus:
    """The splits in over half of all trees. Intervals use the ESS of the joined runs, so disagreement widens them."""
    runs = comparison.runs
    tree, branch = runs.table.tree(np.flatnonzero(runs.pooled_frequencies > 0.5), _mean_lengths(runs))
    nodes = np.flatnonzero(branch[:-1] >= 0)
    frequency = runs.pooled_frequencies[branch[nodes]]
    ess = runs.joined_measures.estimate(comparison.ess_method).ess
    values = np.column_stack([frequency, *probability_interval(frequency, ess, comparison.level, comparison.interval)])
    return Consensus(
        tree, runs.table.rooted, dict(zip(nodes.tolist(), (Support(*row) for row in values.tolist()), strict=True))
    )


def _mean_lengths(runs: TreeRuns) -> Floats | None:
    """By branch, over the trees that have it. Where one branch is written as several, as at a root, they add up."""
    taxa = len(runs.table.taxa)
    totals = np.zeros(len(runs.table) + taxa)
    for sample in runs.samples:
        if sample.nodes is None:
            return None
        for part in chunks(len(sample.nodes.branch), 2**22):
            branch, length = sample.nodes.branch[part], sample.nodes.length[part]
            real = branch != NO_BRANCH
            totals += np.bincount(branch[real] % len(totals), length[real], len(totals))
    return totals / np.append(np.maximum(runs.counts.sum(axis=0), 1), np.full(taxa, runs.lengths.sum()))
