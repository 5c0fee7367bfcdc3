"""Distinct clades and splits. Each is stored once, in constant space, and known by a 128-bit key."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from phylomc import limits
from phylomc.errors import InputError
from phylomc.model.arrays import Floats, Ints, Ragged, Selection, Words
from phylomc.model.table import Taxa
from phylomc.model.tree import Tree, postorder, tree_in_order


def taxon_keys(count: int) -> Words:
    """Two fixed pseudo-random words for each of `count` taxa (SplitMix64). A set's key is the XOR of its taxa's."""
    return mixed(np.arange(1, 2 * count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)).reshape(count, 2)


def mixed(words: Words) -> Words:
    """Each word scrambled, so that no XOR or sum of the results depends on how the words were related."""
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return words ^ (words >> np.uint64(31))


def clade_keys(tree: Tree, rank: Mapping[str, int]) -> list[int]:
    """For each node, a key that stands for its tips. `rank` numbers them."""
    own = np.zeros(len(tree) + 1, np.uint64)
    own[tree.tips + 1] = taxon_keys(len(rank))[list(map(rank.__getitem__, tree.tip_names)), 0]
    running = np.bitwise_xor.accumulate(own)
    return (running[1:] ^ running[tree.first_descendant]).tolist()


def distinct_keys(keys: Words) -> tuple[Ints, Ints]:
    """Where each distinct key first occurs, in order of key, and each key's place in that order."""
    order = np.lexsort((keys[:, 1], keys[:, 0]))
    ordered = keys[order]
    new = np.ones(len(keys), bool)
    new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    place = np.empty(len(keys), np.int32)
    place[order] = np.cumsum(new) - 1
    return order[new], place


@dataclass(frozen=True, eq=False)
class SplitTable:
    """The non-trivial splits of a set of trees, or their clades if `rooted`.

    `groups` has a row for every group of taxa that was written, listing its parts: an earlier group, or taxon t as ~t.
    Split s separates group `group[s]` from the rest, and is named by `sizes[s]` taxa. Taxa past the end of `taxa` have
    been pruned and do not count.
    """

    taxa: Taxa
    rooted: bool
    keys: Words
    group: Ints
    sizes: Ints
    groups: Ragged

    def __len__(self) -> int:
        return len(self.keys)

    def side(self, split: int) -> Ints:
        """The taxa of a clade, or of a split's smaller side; on a tie, the side without the first taxon."""
        count = len(self.taxa)
        members, pending = [], [int(self.group[split])]
        while pending:
            for part in self.groups[pending.pop()].tolist():
                if part >= 0:
                    pending.append(part)
                elif ~part < count:
                    members.append(~part)
        members.sort()
        if not self.rooted and (2 * len(members) > count or (2 * len(members) == count and members[0] == 0)):
            return np.delete(np.arange(count), members)
        return np.array(members)

    def name(self, split: int) -> Taxa:
        return tuple(self.taxa[taxon] for taxon in self.side(split).tolist())

    def check_nameable(self, splits: Ints) -> None:
        if self.sizes[splits].sum() > limits.MAX_NAMES:
            cause = f"spelling out these splits would take more than the limit of {limits.MAX_NAMES:,} names of taxa"
            raise InputError(cause, remedy="Trees so large and deep can be given to ess, burnin and check.")

    def tree(self, splits: Ints, lengths: Floats | None = None) -> tuple[Tree, Ints]:
        """The tree of these compatible splits, and each node's branch: a split, ~taxon, or `len(self)` for the root.

        `lengths` is indexed by branch. An unrooted tree hangs from its centre: a node is its split's smaller side.
        """
        self.check_nameable(splits)
        count = len(self.taxa)
        sides = [self.side(split) for split in splits.tolist()]
        root = count + len(sides)
        parent = np.full(root + 1, root, np.int32)
        parent[root] = -1
        for index in sorted(range(len(sides)), key=lambda index: -len(sides[index])):
            parent[count + index] = parent[sides[index][0]]
            parent[sides[index]] = count + index
        branch = np.concatenate([~np.arange(count), splits, [len(self)]])
        length = np.full(root + 1, np.nan)
        if lengths is not None:
            length[:root] = lengths[branch[:root]]
        order = postorder(parent)
        tree = tree_in_order(parent, length, self.taxa + ("",) * (len(sides) + 1), order)
        tidy = tree.ladderized_order()
        return tree.reordered(tidy), branch[order][tidy]


@dataclass(frozen=True, eq=False)
class SplitNames:
    """A column of a table that spells out its splits only when it is read."""

    table: SplitTable
    splits: Ints

    def __len__(self) -> int:
        return len(self.splits)

    def __getitem__(self, rows: Selection) -> "SplitNames":
        return SplitNames(self.table, self.splits[rows])

    def tolist(self) -> list[Taxa]:
        self.table.check_nameable(self.splits)
        return list(map(cache(self.table.name), self.splits.tolist()))


def merged_tables(tables: Sequence[SplitTable]) -> tuple[SplitTable, list[Ints]]:
    """One table for tables on the same taxa, and where each table's splits are in it."""
    starts = np.cumsum([0, *(len(table.groups) for table in tables)])[:-1].tolist()
    groups = Ragged.joined(
        [
            Ragged(table.groups.offsets, np.where((parts := table.groups.values) >= 0, parts + start, parts))
            for table, start in zip(tables, starts, strict=True)
        ]
    )
    keys = np.concatenate([table.keys for table in tables])
    group = np.concatenate([table.group + start for table, start in zip(tables, starts, strict=True)])
    sizes = np.concatenate([table.sizes for table in tables])
    first, place = distinct_keys(keys)
    merged = replace(tables[0], keys=keys[first], group=group[first], sizes=sizes[first], groups=groups)
    return merged, np.split(place, np.cumsum([len(table) for table in tables])[:-1])
