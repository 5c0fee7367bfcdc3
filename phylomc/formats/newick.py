"""Trees as Newick and NEXUS text."""

import math
import re
from collections.abc import Mapping, Sequence

from phylomc.model.tree import Tree

_PLAIN = re.compile(r"[A-Za-z0-9_.]+")


def quoted(name: str) -> str:
    """A label that every reader takes as one name, whatever is in it."""
    if not name or _PLAIN.fullmatch(name):
        return name
    return "'" + re.sub(r"[\r\n]", " ", name).replace("'", "''") + "'"


def newick(tree: Tree, comments: Mapping[int, str] | None = None, labels: Sequence[str] | None = None) -> str:
    """One line of Newick. `comments` go behind the nodes' labels as they are; `labels` replace the names."""
    openings = [0] * len(tree)
    for node, first in enumerate(tree.first_descendant.tolist()):
        openings[first] += node != first
    parts = []
    for node, (is_tip, length) in enumerate(zip(tree.is_tip.tolist(), tree.length.tolist(), strict=True)):
        parts.append(("," if node else "") + "(" * openings[node] if is_tip else ")")
        parts.append(quoted(tree.names[node]) if labels is None else labels[node])
        parts.append(comments.get(node, "") if comments else "")
        parts.append("" if math.isnan(length) else f":{length!r}")
    return "".join(parts) + ";"
