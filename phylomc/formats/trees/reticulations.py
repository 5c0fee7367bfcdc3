"""Tells a network in extended Newick from a tree, which it would otherwise pass for."""

import re

from phylomc.errors import excerpt
from phylomc.formats.text.records import Reading

_POSSIBLE_TAG = re.compile(rb"#(?:(?:H|LGT|R)\d|(?:(?<=[(,]#)|(?<=[(,] #))\d+[\s:,)\[])", re.I)
_QUOTED_OR_COMMENT = re.compile(rb"""\[[^\]]*\]|(?<=[(),\s])(?:'(?:[^'\n]|'')*'|"[^"\n]*")""")
_TAGGED_LABEL = re.compile(
    rb"(?P<before>[(),])(?P<name>[^(),:;#]*)(?P<tag>#(?P<kind>H|LGT|R)?\d+)\s*(?=[:,);]|$)", re.I
)


def may_have_reticulations(data: bytes, start: int, stop: int) -> bool:
    return data.find(b"#", start, stop) >= 0 and bool(_POSSIBLE_TAG.search(data, start, stop))


def refuse_network(reading: Reading, newick: bytes, line: int) -> None:
    if tag := _reticulation_in(newick):
        raise reading.error(
            f"this is a network and not a tree: it has the reticulation {excerpt(tag.decode())}",
            line,
            "Give trees, or the run's trace alone. If this is a taxon's name, put it in quotes.",
        )


def _reticulation_in(newick: bytes) -> bytes | None:
    """A tag on an inner node or in place of a name. Behind a tip's name, as in `sample#R1`, it is part of the name."""
    if not may_have_reticulations(newick, 0, len(newick)):
        return None
    on_inner_nodes: set[bytes] = set()
    as_tips: set[bytes] = set()
    for label in _TAGGED_LABEL.finditer(_QUOTED_OR_COMMENT.sub(b"", newick)):
        is_inner = label["before"] == b")"
        if is_inner or not label["name"].strip():
            if label["kind"]:
                return label["tag"]
            (on_inner_nodes if is_inner else as_tips).add(label["tag"])
    # With no letter, it takes both ends of the edge to tell a reticulation from PAML's mark on a branch.
    return min(on_inner_nodes & as_tips, default=None)
