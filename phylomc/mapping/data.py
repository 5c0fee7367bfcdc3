"""An alignment matched with the tips of trees, and sets of branches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phylomc.errors import InputError, UsageError, Warn, counted, with_nearest
from phylomc.model.alignment import MISSING, Alignment, Alphabet, site_patterns
from phylomc.model.arrays import Bytes, Floats, Ints
from phylomc.model.names import find_names, node_named
from phylomc.model.tree import Tree

_ROUNDS_OF_SHARING = 200


@dataclass(frozen=True, eq=False)
class Sites:
    """`patterns[row_of[taxon]]` are a taxon's codes in the distinct columns; site i has column `pattern[i]`.

    `places` are those of the sites in the whole alignment, counted from 0.
    """

    path: str
    alphabet: Alphabet
    row_of: dict[str, int]
    patterns: Bytes
    pattern: Ints
    counts: Ints
    places: Ints

    def codes(self, tree: Tree) -> Bytes:
        return self.patterns[[self.row_of[name] for name in tree.tip_names]]

    def without_ambiguities(self) -> "Sites":
        """With a code for several states read as a gap, as BEAST does unless it is told otherwise."""
        return replace(self, patterns=self.patterns * (self.patterns <= len(self.alphabet.states)))

    def empirical_frequencies(self, evenly: bool) -> Floats:
        """A gap or ambiguous code is shared out among its states evenly, or else by their frequencies."""
        vectors, weights = self.alphabet.vectors, np.broadcast_to(self.counts, self.patterns.shape)
        times = np.bincount(self.patterns.ravel(), weights.ravel(), len(vectors))
        times[MISSING] *= evenly
        frequencies = np.ones(vectors.shape[1])
        for _ in range(1 if evenly else _ROUNDS_OF_SHARING):
            frequencies = frequencies * (times / (vectors @ frequencies).clip(1e-300) @ vectors) / max(times.sum(), 1)
        return frequencies

    def check_possible(self, log_likelihoods: Floats) -> None:
        if not np.isfinite(log_likelihoods).all():
            site = int(self.places[np.argmin(np.isfinite(log_likelihoods)[self.pattern])]) + 1
            raise InputError(
                f"site {site:,} is impossible under this tree and model",
                self.path,
                remedy="Look for tips that differ across branches of no length.",
            )


def encoded(
    alignment: Alignment, tips: Sequence[str], states: str, warn: Warn, may_lack: bool = False
) -> tuple[Alphabet, Bytes]:
    """Codes by tip. A FASTA title may go on after the name. With `may_lack`, tips with no sequence are missing data."""
    by_word = find_names(tips, [(name.split() or [""])[0] for name in alignment.names])
    rows = [word if row is None else row for row, word in zip(find_names(tips, alignment.names), by_word, strict=True)]
    lacking = [tip for tip, row in zip(tips, rows, strict=True) if row is None]
    used = set(rows)
    strangers = [name for row, name in enumerate(alignment.names) if row not in used]
    if lacking and (not may_lack or len(lacking) == len(tips)):
        cause = f"the taxa do not match the tree: there is no sequence for {with_nearest(lacking, strangers)}"
        raise InputError(cause, alignment.path, remedy="Give the alignment that belongs to the tree.")
    if lacking:
        warn(
            f"{counted(len(lacking), 'tip has', 'tips have')} no sequence and count as missing: "
            f"{with_nearest(lacking, strangers)}"
        )
    if strangers:
        warn(f"{alignment.path}: left out sequences that are not in the tree: {with_nearest(strangers, lacking)}")
    alphabet = Alphabet(states, tuple(alignment.sets.items()))
    codes = np.zeros((len(tips), alignment.characters.shape[1]), np.uint8)
    for tip, row in enumerate(rows):
        if row is not None:
            codes[tip] = alphabet.encoded(alignment.characters[row], tips[tip], alignment.path, alignment.lines[row])
    return alphabet, codes


def sites_of(alignment: Alignment, places: Ints | None, tips: Sequence[str], states: str, warn: Warn) -> Sites:
    if places is None:
        places = np.arange(alignment.characters.shape[1])
    else:
        alignment = replace(alignment, characters=alignment.characters[:, places])
    alphabet, codes = encoded(alignment, tips, states, warn)
    patterns, pattern = site_patterns(codes)
    rows = {tip: row for row, tip in enumerate(tips)}
    return Sites(alignment.path, alphabet, rows, patterns, pattern, np.bincount(pattern), places)


def branch_weights(tree: Tree, name: str, rooted: bool = True) -> Floats:
    """1 for the branches of a set, by the node below them. A clade includes its stem.

    In an unrooted tree a clade is the smallest side of a branch that holds the tips, wherever the tree was written
    from.
    """
    nodes, kind = np.arange(len(tree)), name.lower()
    if kind in ("all", "terminal", "internal"):
        terminal, at_root = tree.is_tip.copy(), tree.children[len(tree) - 1]
        terminal[at_root] |= not rooted and len(at_root) == 2 and terminal[at_root].any()
        chosen = (nodes >= 0) if kind == "all" else terminal == (kind == "terminal")
    elif kind.startswith("clade:"):
        top = node_named(tree, name[6:], name)
        chosen = (tree.first_descendant[top] <= nodes) & (nodes <= top)
        if not rooted and name[6:] not in tree.names:
            marked = np.isin(nodes, [node_named(tree, tip, name) for tip in name[6:].split(",")])
            held, size = tree.count_below(marked), tree.count_below(tree.is_tip)
            outer = int(np.argmax(np.where(held == 0, size, 0)))
            if not held[outer] and size[-1] - size[outer] < size[top]:
                chosen = (nodes < tree.first_descendant[outer]) | (nodes >= outer)
            elif top < len(tree) - 1 and tree.parent[top] == len(tree) - 1 and len(tree.children[len(tree) - 1]) == 2:
                chosen[tree.children[len(tree) - 1]] = True
    else:
        raise UsageError(f"--branches {name}: give all, terminal, internal or clade:A,B")
    return 1.0 * (chosen & (nodes < len(tree) - 1))
