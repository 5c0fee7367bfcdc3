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


def annotated_tree_text(
    tree: Tree,
    title: str,
    rooted: bool,
    notes: Mapping[int, Mapping[str, float]],
    as_nexus: bool,
    inner_labels: Mapping[int, str] | None = None,
) -> str:
    """A file of one tree, with the notes on its nodes as FigTree reads them."""
    comments = {}
    for node, values in notes.items():
        pairs = [
            f"{re.sub(r'[^A-Za-z0-9_.]', '_', key)}={value:.6g}"
            for key, value in values.items()
            if math.isfinite(value)
        ]
        comments[node] = f"[&{','.join(pairs)}]" if pairs else ""
    labels = [(inner_labels or {}).get(node, "") for node in range(len(tree))]
    for number, tip in enumerate(tree.tips.tolist(), 1):
        labels[tip] = str(number) if as_nexus else quoted(tree.names[tip])
    if not as_nexus:
        return newick(tree, comments, labels) + "\n"
    # The tree itself holds only numbers, since NEXUS readers differ most in how they take quoted tips.
    names = list(map(quoted, tree.tip_names))
    taxa = "".join(f"\t\t{name}\n" for name in names)
    translation = ",\n".join(f"\t\t{number} {name}" for number, name in enumerate(names, 1))
    return (
        f"#NEXUS\nbegin taxa;\n\tdimensions ntax={len(names)};\n\ttaxlabels\n{taxa}\t\t;\nend;\n"
        f"begin trees;\n\ttranslate\n{translation}\n\t\t;\n"
        f"\ttree {title} = [&{'R' if rooted else 'U'}] {newick(tree, comments, labels)}\nend;\n"
    )
