"""One tree, held in arrays so that nothing has to recurse."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from phylomc.errors import InputError
from phylomc.model.arrays import Flags, Floats, Ints, Ragged, offsets_of
from phylomc.model.table import Taxa
from phylomc.parallel import cached_property

Note = float | str | Sequence[float] | Sequence[str]
"""A value that is written beside a node."""


@dataclass(frozen=True, eq=False)
class Tree:
    """Nodes are in postorder: a subtree is a run of consecutive nodes that ends with its root.

    The root is last and has parent −1. `length` is NaN where none was given; a node with no name has "".
    """

    parent: Ints
    length: Floats
    names: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def children(self) -> Ragged:
        below = self.parent[:-1]
        order = np.argsort(below, kind="stable").astype(np.int32)
        return Ragged(offsets_of(np.bincount(below, minlength=len(self))), order)

    @cached_property
    def is_tip(self) -> Flags:
        return self.children.sizes == 0

    @cached_property
    def tips(self) -> Ints:
        return np.flatnonzero(self.is_tip)

    @cached_property
    def tip_names(self) -> tuple[str, ...]:
        return tuple(self.names[tip] for tip in self.tips.tolist())

    @cached_property
    def first_descendant(self) -> Ints:
        """The subtree of node v is the nodes `first_descendant[v]` … v."""
        first = list(range(len(self)))
        for node, parent in enumerate(self.parent[:-1].tolist()):
            first[parent] = min(first[parent], first[node])
        return np.array(first)

    @cached_property
    def depth(self) -> Floats:
        """Distance from the root."""
        depth, parent, length = [0.0] * len(self), self.parent.tolist(), self.length.tolist()
        for node in range(len(self) - 2, -1, -1):
            depth[node] = depth[parent[node]] + length[node]
        return np.array(depth)

    def count_below(self, marked: Flags) -> Ints:
        """How many marked nodes each subtree has, along the last axis."""
        running = np.cumsum(marked, axis=-1)
        return running - (running - marked)[..., self.first_descendant]

    def taxa_below(self, node: int) -> Taxa:
        start, stop = np.searchsorted(self.tips, [self.first_descendant[node], node + 1])
        return tuple(sorted(self.tip_names[start:stop]))

    def common_ancestor(self, nodes: Collection[int]) -> int:
        first, node = min(nodes), max(nodes)
        while self.first_descendant[node] > first:
            node = self.parent[node]
        return int(node)

    def pruned(self, tips: Collection[str]) -> "Tree":
        """The tree of these tips alone, with every single-child node merged into the branch below it."""
        kept_tips, parent, length = set(tips), self.parent.tolist(), self.length.tolist()
        live_children: list[list[int]] = [[] for _ in parent]
        new_parent = {}
        for node, is_tip in enumerate(self.is_tip.tolist()):
            below = live_children[node]
            if len(below) == 1:
                standing = below[0]
                length[standing] += length[node]
            elif below or (is_tip and self.names[node] in kept_tips):
                standing = node
                new_parent.update(dict.fromkeys(below, node))
                new_parent[node] = -1
            else:
                continue
            if parent[node] >= 0:
                live_children[parent[node]].append(standing)
        nodes = sorted(new_parent)
        place = {node: index for index, node in enumerate(nodes)} | {-1: -1}
        length[nodes[-1]] = np.nan
        return Tree(
            np.array([place[new_parent[node]] for node in nodes], np.int32),
            np.array([length[node] for node in nodes]),
            tuple(self.names[node] for node in nodes),
        )

    def ladderized_order(self) -> Ints:
        """A postorder that does not depend on how the tree was written: children by size, then by least tip name."""
        rank = {name: index for index, name in enumerate(sorted(self.tip_names))}
        size = self.is_tip.astype(int).tolist()
        least = [rank[name] if tip else len(rank) for name, tip in zip(self.names, size, strict=True)]
        for node, parent in enumerate(self.parent[:-1].tolist()):
            size[parent] += size[node]
            least[parent] = min(least[parent], least[node])
        return postorder(self.parent, sorted(range(len(self)), key=lambda node: (size[node], least[node])))

    def reordered(self, order: Ints) -> "Tree":
        return tree_in_order(self.parent, self.length, self.names, order)


def postorder(parent: Ints, sibling_order: Iterable[int] | None = None) -> Ints:
    """The nodes of a tree, numbered in any way, in postorder."""
    parents = parent.tolist()
    children: list[list[int]] = [[] for _ in range(len(parents) + 1)]
    for node in range(len(parents)) if sibling_order is None else sibling_order:
        children[parents[node]].append(node)
    order, pending = [], children[-1]
    while pending:
        order.append(pending.pop())
        pending.extend(children[order[-1]])
    return np.array(order[::-1])


def tree_in_order(parent: Ints, length: Floats, names: tuple[str, ...], order: Ints) -> Tree:
    """The tree whose node i is node `order[i]` of these arrays; `order` must be a postorder."""
    place = np.full(len(parent) + 1, -1, np.int32)
    place[order] = np.arange(len(order))
    return Tree(place[parent[order]], length[order], tuple(names[node] for node in order.tolist()))


def with_usable_lengths(tree: Tree, path: str) -> Tree:
    """Refuses a length that is missing or negative. One that is below zero only by rounding becomes zero."""
    lengths = tree.length[:-1]
    if not (lengths >= -1e-9 * np.nansum(np.abs(lengths))).all() or lengths.max() > 1e9:
        cause = "a branch length is missing, negative or past 1e9"
        raise InputError(cause, path, remedy="Give trees with branch lengths.")
    return Tree(tree.parent, tree.length.clip(0), tree.names) if lengths.min() < 0 else tree
