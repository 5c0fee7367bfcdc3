"""Pajek's networks and project files.

NetworkX's reader is not used: it skips `*Arcslist` and `*Edgeslist` or takes them for pairs, merges vertices that
share a label, and needs a line for every vertex.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from phylomc.errors import counted, excerpt
from phylomc.formats.networks.arcs import undirected
from phylomc.formats.tables.spreadsheet import Row
from phylomc.formats.text import source
from phylomc.formats.text.cells import Numbers, split_cells
from phylomc.formats.text.records import Reading
from phylomc.limits import check_memory
from phylomc.model.network import Edges

_TIES = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OF_VERTICES = ("*partition", "*vector", "*permutation")
Tie = tuple[int, int, float]


@dataclass(frozen=True)
class _Section:
    keyword: str
    line: int
    words: list[str]
    rows: list[Row] = field(default_factory=list)


def read_pajek(reading: Reading, blocks: Iterator[bytes], weighted: bool) -> Edges:
    """Partitions and vectors are the nodes' attributes. A tie with no value has the weight 1."""
    sections = (section for section in _sections(reading, blocks) if section.keyword != "*network")
    first = next(sections, None)
    if not first or first.keyword != "*vertices" or not first.words or not _is_count(first.words[0]):
        raise reading.error("a Pajek network starts with *Vertices and their number", first.line if first else None)
    check_memory(400 * int(first.words[0]), "the network", "Check the number after *Vertices.", reading.path)
    numbers = list(map(str, range(1, int(first.words[0]) + 1)))
    names = _labels(reading, first, numbers)
    attributes: dict[str, dict[str, str]] = {name: {} for name in names}
    ties: list[Tie] = []
    directed = False
    for section in sections:
        if section.keyword in _TIES:
            ties += _ties(reading, section, len(names))
            directed |= bool(section.rows) and not section.keyword.startswith("*edges")
        elif section.keyword in _OF_VERTICES:
            values = next(sections, section)
            if values.keyword != "*vertices" or len(values.rows) != len(names):
                raise reading.error(f"there should follow *Vertices and {counted(len(names), 'value')}", section.line)
            for name, (_, cells) in zip(names, values.rows, strict=True):
                attributes[name][" ".join(section.words).removesuffix(".clu").removesuffix(".vec")] = cells[0]
        elif section.keyword == "*vertices":
            raise reading.error("a second network starts here", section.line, "Save the one that you want alone.")
        elif section.keyword != "*cluster":
            raise reading.error(f"{excerpt(section.keyword)} is not a section of a Pajek network", section.line)
    table = np.array(ties).reshape(-1, 3)
    ends, weights = table[:, :2].astype(np.int32), table[:, 2] if weighted else None
    labelled = any(cells[1:] for _, cells in first.rows)
    edges = Edges(reading.path, names, ends, weights, attributes, aliases=[numbers], numbered=not labelled)
    return undirected(reading, edges) if directed else edges


def _sections(reading: Reading, blocks: Iterator[bytes]) -> list[_Section]:
    sections: list[_Section] = []
    for first, lines, _ in source.line_blocks(source.text_blocks(blocks, reading.path), reading.path):
        check_memory(500 * first, "the network", "Save it as an edge list.", reading.path)
        for line, text in enumerate(lines, first):
            cells = split_cells(text if text.isascii() else reading.decode(text), None)
            if not cells or cells[0].startswith(("%", "#", "\x1a")):
                continue
            if cells[0].startswith("*"):
                sections.append(_Section(cells[0].lower(), line, cells[1:]))
            elif sections:
                sections[-1].rows.append((line, cells))
    return sections


def _labels(reading: Reading, vertices: _Section, numbers: list[str]) -> list[str]:
    labels, seen = numbers.copy(), set()
    for line, cells in vertices.rows:
        if (vertex := _vertex(reading, cells[0], len(numbers), line)) in seen:
            raise reading.error(f"the vertex {cells[0]} is listed twice", line)
        seen.add(vertex)
        if len(cells) > 1 and cells[1]:
            labels[vertex] = cells[1]
    if len(set(labels)) < len(labels):
        reading.warn("some labels are repeated, so the vertices go by their numbers")
        return numbers
    return labels


def _ties(reading: Reading, section: _Section, count: int) -> Iterator[Tie]:
    if section.keyword == "*matrix":
        cells = [(line, cell) for line, row in section.rows for cell in row]  # long rows may be wrapped
        if len(cells) != count**2:
            raise reading.error(f"the matrix should have {count:,} rows of {count:,} values", section.line)
        for place, (line, cell) in enumerate(cells):
            if (value := Numbers().read(cell)) is None or not 0 <= value < math.inf:
                raise reading.error(f"{excerpt(cell)!r} is neither 0 nor a positive number", line)
            if value:
                yield place // count, place % count, value
        return
    for line, row in section.rows:
        row = row[row[0].endswith(":") :]  # the number of a relation
        is_list = section.keyword.endswith("list")
        if len(row) < (1 if is_list else 2):
            raise reading.error("an edge needs two nodes", line)
        one, *others = (_vertex(reading, cell, count, line) for cell in (row if is_list else row[:2]))
        value = Numbers.for_cells(row[2:3]).read(row[2]) if len(row) > 2 and not is_list else None
        yield from ((one, other, 1 if value is None else value) for other in others)


def _is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 10


def _vertex(reading: Reading, cell: str, count: int, line: int) -> int:
    if not _is_count(cell) or not 1 <= int(cell) <= count:
        raise reading.error(f"{excerpt(cell)!r} is not the number of a vertex, from 1 to {count:,}", line)
    return int(cell) - 1
