"""Trees as Newick and NEXUS text."""

import math
import re
from collections.abc import Mapping, Sequence

from phylomc.model.tree import Note, Tree

_HARMLESS_IN_COMMENTS = str.maketrans('"[]\r\n', "'()  ")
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


def _note_text(note: Note) -> str | None:
    """None for a number that is not finite. Readers know no escapes in comments, so what would end one is replaced."""
    if isinstance(note, str):
        return '"' + note.translate(_HARMLESS_IN_COMMENTS) + '"'
    if isinstance(note, int | float):
        return f"{note:.10g}" if math.isfinite(note) else None
    texts = list(map(_note_text, note))
    return "{" + ",".join(filter(None, texts)) + "}" if all(texts) else None


def _comment(notes: Mapping[str, Note]) -> str:
    texts = {re.sub(r"[^A-Za-z0-9_.%]", "_", key): _note_text(note) for key, note in notes.items()}
    pairs = [f"{key}={text}" for key, text in texts.items() if text]
    return f"[&{','.join(pairs)}]" if pairs else ""


def translate_table(taxa: Sequence[str]) -> str:
    return "\ttranslate\n" + ",\n".join(f"\t\t{number} {quoted(name)}" for number, name in enumerate(taxa, 1))


def nexus_head(taxa: Sequence[str]) -> str:
    """All that stands before trees whose tips are numbers, since NEXUS readers differ most in how they take quoted
    tips.
    """
    labels = "".join(f"\t\t{quoted(name)}\n" for name in taxa)
    return (
        f"#NEXUS\nbegin taxa;\n\tdimensions ntax={len(taxa)};\n\ttaxlabels\n{labels}\t\t;\nend;\n"
        f"begin trees;\n{translate_table(taxa)}\n\t\t;\n"
    )


def annotated_tree_text(
    tree: Tree,
    title: str,
    rooted: bool,
    notes: Mapping[int, Mapping[str, Note]],
    as_nexus: bool,
    inner_labels: Mapping[int, str] | None = None,
) -> str:
    """A file of one tree, with the notes on its nodes as FigTree reads them."""
    comments = {node: _comment(values) for node, values in notes.items()}
    labels = [(inner_labels or {}).get(node, "") for node in range(len(tree))]
    for number, tip in enumerate(tree.tips.tolist(), 1):
        labels[tip] = str(number) if as_nexus else quoted(tree.names[tip])
    text = newick(tree, comments, labels) + "\n"
    return (
        f"{nexus_head(tree.tip_names)}\ttree {title} = [&{'R' if rooted else 'U'}] {text}end;\n" if as_nexus else text
    )
