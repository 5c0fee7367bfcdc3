"""Matching the names in one file with those in another."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

from phylomc.errors import InputError, with_nearest
from phylomc.model.tree import Tree


def loose(name: str) -> str:
    """What is left of a name when case, spaces and underscores do not count."""
    return "_".join(unicodedata.normalize("NFKC", name).replace("_", " ").split()).casefold()


def find_names(wanted: Sequence[str], known: Sequence[str]) -> list[int | None]:
    """Where each name is in `known`: as written, or else across spaces, underscores and case if that is unambiguous."""
    exact = {name: index for index, name in enumerate(known)}
    keys = list(map(loose, known))
    times, taken = Counter(keys), set(wanted)
    by_key = {key: index for index, key in enumerate(keys) if times[key] == 1 and known[index] not in taken}
    return [exact.get(name, by_key.get(loose(name))) for name in wanted]


def node_named(tree: Tree, text: str, option: str) -> int:
    """The node with this name, or the common ancestor of the tips that it lists between commas."""
    names = [text] if text in tree.names else [name.strip() for name in text.split(",")]
    nodes = find_names(names, tree.names)
    if unknown := [name for name, node in zip(names, nodes, strict=True) if node is None or not name]:
        raise InputError(f"{option}: not in the tree: {with_nearest(unknown, tree.tip_names)}")
    return tree.common_ancestor([node for node in nodes if node is not None])
