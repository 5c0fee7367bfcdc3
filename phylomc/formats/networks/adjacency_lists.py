"""Adjacency lists: a row for each node, with its contacts. And how to tell one from edges with further columns."""

import re

import numpy as np

from phylomc.formats.networks.arcs import undirected
from phylomc.formats.tables.spreadsheet import Row
from phylomc.formats.text.cells import MISSING, is_number
from phylomc.formats.text.records import Reading
from phylomc.model.network import Edges

_NODE_HEADING = re.compile(r"(node|vertex|person|respondent|participant|ego|source|from)?[ _.]?(id|name)?|[VX]1", re.I)
_VALUE_HEADING = re.compile(r".*(weight|strength|value|count|freq|length|dist|time|wave|year|type).*|[nw]", re.I)
_MARKED = re.compile(r"(.+?)\s*(?::|->)(?:\s+(.*))?")
_BETWEEN_NAMES = re.compile(r"\s*[,;|]\s*")


def is_adjacency_list(reading: Reading, rows: list[Row]) -> bool | None:
    """Whether the cells after the second are contacts too, and not weights or the like; None if that cannot be told.

    Rows of two cells are the same network either way.
    """
    header, lists = _lists(rows)
    if _has_marks(rows[-len(lists) :]):
        return True
    longer = [cells for cells in lists if len(cells) > 2]
    heads, widths = {cells[0] for cells in lists}, {len(cells) for cells in lists}
    each_once = len(heads) == len(lists)
    complete = each_once and all(heads.issuperset(cells) for cells in lists)
    if not longer:
        return complete and len(lists[-1]) == 1
    if len(header) > 2 and _VALUE_HEADING.fullmatch(header[2]):
        return False
    if complete:
        ties = {(cells[0], contact) for cells in lists for contact in cells[1:]}
        if len(widths) > 2 or 1 in widths or all(one != other and (other, one) in ties for one, other in ties):
            return True
    nodes = heads.union(cells[1] for cells in lists if len(cells) > 1)
    if not each_once:  # a node has many rows in an edge list; in an adjacency list a few may be there twice
        further = [cell in nodes for cells in longer for cell in cells[2:]]
        alike = len(widths) > 1 or len({cells[2] for cells in longer}) > len(longer) / 3
        return None if len(heads) > 0.8 * len(lists) and sum(further) > 0.9 * len(further) and alike else False
    thirds = {cells[2] for cells in longer}
    kinds = set(map(_kind, nodes))
    if 2 * sum(_kind(cells[2]) in kinds for cells in longer) <= len(longer):
        return False
    few_values = len(longer) > 1 and len(thirds) <= max(1, len(longer) / 3)
    if nodes.isdisjoint(thirds):
        in_series = len(header) > 2 and _in_series(header[1:3])
        return None if (len(widths) > 1 or in_series) and not few_values else False
    # Nobody lists themselves or one contact twice, but a small weight is often also the number of a node.
    if len(widths) == 1 and (few_values or 4 * sum(cells[2] in cells[:2] for cells in longer) >= len(longer)):
        reading.warn("read as an edge list, whose third column holds values and not nodes; --network-format chooses")
        return False
    return None


def read_adjacency_list(reading: Reading, rows: list[Row]) -> Edges:
    lists = _lists(rows)[1]
    names = list(dict.fromkeys([*(cells[0] for cells in lists), *(cell for cells in lists for cell in cells)]))
    for (line, _), cells in zip(rows[-len(lists) :], lists, strict=True):
        if not cells[0]:
            raise reading.error("the row has contacts but no node", line)
    index = {name: number for number, name in enumerate(names)}
    ends = np.array([(index[cells[0]], index[contact]) for cells in lists for contact in cells[1:]], np.int32)
    return undirected(reading, Edges(reading.path, names, ends.reshape(-1, 2)), may_be_halved=True)


def _lists(rows: list[Row]) -> tuple[list[str], list[list[str]]]:
    """The header, if there is one, and each node followed by its contacts."""
    header, rows = _below_header(rows)
    lists = [cells for _, cells in rows]
    if not any(cells[0] for cells in lists):
        lists = [cells[next(place for place, cell in enumerate(cells) if cell) :] for cells in lists]
    if _has_marks(rows):
        lists = [_without_mark(cells) for cells in lists]
    if all(len(cells) == 1 for cells in lists):  # most nodes list nobody, so no separator was seen
        lists = [_BETWEEN_NAMES.split(cells[0]) for cells in lists]
    elif header[:1] == [""] or (header and all(len(cells) == len(header) + 1 for cells in lists)):
        # R and pandas number the rows. That is a column of nodes only if all the others are headed as contacts.
        named = [cell for cell in header if cell]
        if _NODE_HEADING.fullmatch(named[0]) or len(named) == 2 or not _in_series(named):
            header, lists = named, [cells[1:] or cells for cells in lists]
    heads = {cells[0] for cells in lists}
    return header, [[cells[0], *(name for cell in cells[1:] for name in _names_in(cell, heads))] for cells in lists]


def _below_header(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Titles and headers are the first rows, of words that no other row has."""
    header: list[str] = []
    for start, (_, cells) in enumerate(rows[:50]):
        below = rows[start + 1 :]
        words = {cell for cell in cells if cell}
        if not below or any(not words.isdisjoint(other) for _, other in below) or all(map(is_number, words)):
            return header, rows[start:]
        over_numbers = all(is_number(other[0].rstrip(":")) for _, other in below[-3:]) and not is_number(cells[0])
        is_title = len(cells) == 1 and not _MARKED.fullmatch(cells[0]) and any(len(other) > 1 for _, other in below)
        if not (is_title or (over_numbers and not cells[0][:1].isdigit()) or _NODE_HEADING.fullmatch(cells[0])):
            return header, rows[start:]
        header = cells
    return [], rows


def _has_marks(rows: list[Row]) -> bool:
    """Whether every row is `node: contacts` or `node -> contacts`."""
    return all(_MARKED.fullmatch(cells[0]) or cells[1:2] in ([":"], ["->"]) for _, cells in rows)


def _without_mark(cells: list[str]) -> list[str]:
    marked = _MARKED.fullmatch(cells[0])
    return [marked[1], marked[2] or "", *cells[1:]] if marked else [cells[0], *cells[2:]]


def _names_in(cell: str, heads: set[str]) -> list[str]:
    """One cell may hold all of a node's contacts, or stand for none."""
    if cell in heads:
        return [cell] if cell else []
    if cell.lower() in MISSING:
        return []
    bare = cell.strip("[]")
    for parts in (_BETWEEN_NAMES.split(bare), bare.split()):
        names = [name.strip("'") for name in parts if name]
        if heads.issuperset(names) or (len(names) > 2 and all(map(str.isdigit, names))):
            return names
    return [cell]


def _in_series(headings: list[str]) -> bool:
    """As `friend1`, `friend2`."""
    return len({heading.rstrip("0123456789") for heading in headings}) == 1


def _kind(cell: str) -> str:
    return "whole" if cell.isdigit() else "number" if is_number(cell) else "name" if cell[:1].isalnum() else "other"
