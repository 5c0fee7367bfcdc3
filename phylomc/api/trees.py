"""Chains from trees that are already in memory."""

from collections.abc import Iterable
from typing import Any

from phylomc.formats.interop import as_tree
from phylomc.formats.newick import newick
from phylomc.formats.records import Reading, ReadOptions
from phylomc.formats.trees import read_tree_file
from phylomc.model.chain import Chain


def chain_from_trees(trees: Iterable[Any], name: str = "trees", *, rooted: bool | None = None) -> Chain:
    """A chain of Bio.Phylo or ete3 trees, in the order in which they were sampled.

    They are checked as a file's trees are; the line in an error is the tree's number. Unless `rooted` says, they
    count as rooted if they are ultrametric.
    """
    lines = ((newick(as_tree(tree)) + "\n").encode() for tree in trees)
    collector = read_tree_file(Reading(name, ReadOptions(lengths=True)), lines, is_nexus=False)
    return Chain(name, trees=collector.samples(sorted(collector.taxa), rooted)[0])
