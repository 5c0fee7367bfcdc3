"""Edge lists: a row for each edge, with or without a header."""

import itertools
import math
import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from phylomc.errors import counted
from phylomc.formats.tables.spreadsheet import Row, first_full_row
from phylomc.formats.text.cells import Numbers, is_number
from phylomc.formats.text.records import Reading
from phylomc.model.network import Edges

SAMPLE_ROWS = 200
_HEADING = re.compile(r"from|to|source|target|ego|alter|head|tail|(node|id|vertex|person|name)[ _.]?[ab12]", re.I)
_R_HEADING = (["V1", "V2"], ["X1", "X2"], ["i", "j"], ["u", "v"], ["Var1", "Var2"], ["row", "col"])
_IN_A_DICT = re.compile(r"'weight':\s*(?:np\.\w+\()?([^\s,)}]+)")


def names_the_ends(head: list[str]) -> bool:
    """Whether a header says outright that its rows are edges."""
    return sum(bool(_HEADING.fullmatch(cell)) for cell in head) > 1


def read_edge_list(reading: Reading, rows: Iterator[Row], weighted: bool) -> Edges:
    sample = list(itertools.islice(rows, SAMPLE_ROWS))
    sample = sample[first_full_row(sample) :]
    if not sample:
        raise reading.error("the file has no edges")
    head, width = sample[0][1], len(sample[-1][1])
    named = [cell for cell in head if cell]
    end_names = [place for place, cell in enumerate(named) if _HEADING.fullmatch(cell)]
    words_over_numbers = any(
        not is_number(cell) and all(is_number(row[c]) for _, row in sample[1:] if c < len(row))
        for c, cell in enumerate(head)
        if cell
    )
    has_header = len(end_names) > 1 or named[:2] in _R_HEADING or (len(sample) > 2 and words_over_numbers)
    # R numbers the rows, under an empty name or none.
    first = (
        len(head) - len(named) + max(0, width - len(head))
        if has_header
        else next(c for c, cell in enumerate(head) if cell)
    )
    one, other, column = (first + place for place in _edge_columns(named if has_header else [], end_names))
    numbers = Numbers.for_cells(cell for _, row in sample for cell in row[column : column + 1])
    index: dict[str, int] = {}
    ends, weights, zeros = array("i"), array("d"), array("q")
    is_zero = lru_cache(2**10)(lambda cell: numbers.read(cell) == 0)
    first_zero, refusal = None, "the design `weighted` needs a positive weight on every edge"
    for line, cells in itertools.chain(sample[has_header:], rows):
        if len(cells) <= other or not cells[one] or not cells[other]:
            raise reading.error("an edge needs two nodes", line, "If this is no edge list, give --network-format.")
        ends.append(index.setdefault(cells[one], len(index)))
        ends.append(index.setdefault(cells[other], len(index)))
        if has_zero := column < len(cells) and is_zero(cells[column]):
            zeros.append(len(ends) // 2 - 1)
            first_zero = first_zero or line
        if weighted:
            weights.append(_weight(cells[column:], numbers))
            if not (has_zero or 0 < weights[-1] < math.inf):
                raise reading.error(refusal, line)
    edges = Edges(reading.path, list(index), np.array(ends).reshape(-1, 2), np.array(weights) if weighted else None)
    if 0 < len(zeros) < len(edges.ends) and _has_every_pair(edges):
        reading.warn(f"every pair of nodes has a row, so the {counted(len(zeros), 'row')} with 0 are taken as no edge")
        kept = np.delete(np.arange(len(edges.ends)), zeros)
        return replace(edges, ends=edges.ends[kept], weights=None if edges.weights is None else edges.weights[kept])
    if zeros and weighted:
        raise reading.error(refusal, first_zero)
    if zeros and has_header and "weight" in map(str.lower, named):
        reading.warn(f"{counted(len(zeros), 'edge has', 'edges have')} the weight 0; every row is an edge", first_zero)
    return edges


def _weight(cells: list[str], numbers: Numbers) -> float:
    """The first cell, or what NetworkX writes as `{'weight': 2}`."""
    if cells and cells[0].startswith("{") and (found := _IN_A_DICT.search(" ".join(cells))):
        return Numbers().read(found[1]) or math.nan
    return (numbers.read(cells[0]) if cells else None) or math.nan


def _has_every_pair(edges: Edges) -> bool:
    """As a matrix in long form has, from R's `as.table` or `melt`. Three nodes may simply be a triangle."""
    count = len(edges.names)
    if count < 4 or len(edges.ends) < math.comb(count, 2):
        return False
    low, high = np.sort(edges.ends.astype(np.int64), axis=1).T
    return len(np.unique((low * count + high)[low < high])) == math.comb(count, 2)


def _edge_columns(names: list[str], end_names: list[int]) -> tuple[int, int, int]:
    """The places of the two nodes and of the weight: by their names, or else in that order."""
    weights = [place for place, name in enumerate(names) if name.lower() == "weight"]
    unnamed = [place for place in range(3) if place not in weights[:1]]
    one, other = (end_names if len(end_names) > 1 else unnamed)[:2]
    return one, other, weights[0] if weights else other + 1
