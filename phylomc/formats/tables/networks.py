"""Networks from edge lists, Matrix Market and GraphML, and the features of their nodes."""

import io
import itertools
import math
import re
from array import array
from collections.abc import Iterator
from xml.etree import ElementTree

import numpy as np

from phylomc.errors import listing
from phylomc.formats.tables.spreadsheet import Sheet, first_full_row, read_rows, read_sheet, sheet_of
from phylomc.formats.text import source
from phylomc.formats.text.cells import MISSING, Numbers, is_number
from phylomc.formats.text.records import Reading
from phylomc.limits import check_memory
from phylomc.model.arrays import Floats
from phylomc.model.names import find_names, with_nearest
from phylomc.model.network import Edges

_HEADING = re.compile(r"from|to|source|target|ego|alter|head|tail|(node|id|vertex|person|name)[ _.]?[ab12]", re.I)
_R_HEADING = (["V1", "V2"], ["X1", "X2"], ["i", "j"], ["u", "v"])


def read_edges(reading: Reading, weighted: bool) -> Edges:
    start, blocks = source.peek(source.unpacked_blocks(reading.path), 4096)
    lowered = start[:4096].replace(b"\0", b"").lower()
    read = _matrix_market if b"%%matrixmarket" in lowered[:20] else _graphml if b"<graphml" in lowered else _edge_list
    edges = read(reading, blocks, weighted)
    if weighted and (edges.weights is None or not (np.isfinite(edges.weights) & (edges.weights > 0)).all()):
        raise reading.error("the design `weighted` needs a positive weight on every edge")
    return edges


def _edge_list(reading: Reading, blocks: Iterator[bytes], weighted: bool) -> Edges:
    rows = read_rows(reading, blocks)
    sample = list(itertools.islice(rows, 200))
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
    ends, weights = array("i"), array("d")
    for line, cells in itertools.chain(sample[has_header:], rows):
        if len(cells) <= other or not cells[one] or not cells[other]:
            raise reading.error("an edge needs two nodes", line)
        ends.append(index.setdefault(cells[one], len(index)))
        ends.append(index.setdefault(cells[other], len(index)))
        if weighted:
            weights.append((numbers.read(cells[column]) if column < len(cells) else None) or math.nan)
            if not 0 < weights[-1] < math.inf:
                raise reading.error("the design `weighted` needs a positive weight on every edge", line)
    return Edges(reading.path, list(index), np.array(ends).reshape(-1, 2), np.array(weights) if weighted else None)


def _edge_columns(names: list[str], end_names: list[int]) -> tuple[int, int, int]:
    """The places of the two nodes and of the weight: by their names, or else in that order."""
    weights = [place for place, name in enumerate(names) if name.lower() == "weight"]
    unnamed = [place for place in range(3) if place not in weights[:1]]
    one, other = (end_names if len(end_names) > 1 else unnamed)[:2]
    return one, other, weights[0] if weights else other + 1


def _matrix_market(reading: Reading, blocks: Iterator[bytes], weighted: bool) -> Edges:
    from scipy import sparse
    from scipy.io import mminfo, mmread

    data = b"".join(source.text_blocks(blocks, reading.path)) + b"\n"
    try:
        rows, columns, entries, _, _, symmetry = mminfo(io.BytesIO(data))
        check_memory(100 * (rows + entries), "the network", "Check the size in its header.", reading.path)
        matrix = sparse.coo_array(mmread(io.BytesIO(data)))
    except (ValueError, OverflowError) as error:
        raise reading.error(f"this is not sound Matrix Market: {str(error).rstrip('.')}") from None
    if rows != columns:
        raise reading.error("the matrix is not square")
    kept = (matrix.data != 0) & ((matrix.row >= matrix.col) | (symmetry == "general"))
    weights = matrix.data[kept].real.astype(float) if weighted else None
    return Edges(
        reading.path, list(map(str, range(1, rows + 1))), np.column_stack([matrix.row, matrix.col])[kept], weights
    )


def _graphml(reading: Reading, blocks: Iterator[bytes], weighted: bool) -> Edges:
    keys: dict[str | None, str] = {}
    defaults: dict[str, str] = {}
    attributes: dict[str, dict[str, str]] = {}
    pairs, weights = [], []
    try:
        for _, element in ElementTree.iterparse(io.BytesIO(b"".join(blocks))):
            kind = element.tag.rpartition("}")[2]
            if kind == "key":
                keys[element.get("id")] = name = element.get("attr.name") or element.get("id", "")
                if (default := element.find("{*}default")) is not None:
                    defaults[name] = (default.text or "").strip()
            elif kind in ("node", "edge"):
                data = defaults | {keys.get(child.get("key"), ""): (child.text or "").strip() for child in element}
                if kind == "node":
                    attributes[element.attrib["id"]] = data
                else:
                    pairs.append((element.attrib["source"], element.attrib["target"]))
                    weights.append(Numbers().read(data.get("weight", "")) or math.nan)
                element.clear()
        index = {name: number for number, name in enumerate(attributes)}
        ends = np.array([[index[end] for end in pair] for pair in pairs], np.int32).reshape(-1, 2)
    except ElementTree.ParseError as error:
        raise reading.error("this is not well-formed GraphML", error.position[0]) from None
    except (LookupError, ValueError) as error:
        raise reading.error(f"the GraphML lacks or misnames {error}") from None
    return Edges(reading.path, list(attributes), ends, np.array(weights) if weighted else None, attributes)


def read_feature(reading: Reading, edges: Edges, name: str, category: str | None) -> tuple[Edges, Floats]:
    """The feature of each node, from a table whose first column names them or else from the network's own file.

    Nodes that only the table lists are added to the network, with no edge.
    """
    sheet = _attribute_sheet(reading, edges) if reading.path == edges.path else read_sheet(reading)
    if (column := find_names([name], sheet.names)[0]) is None:
        raise reading.error(
            f"the nodes have no feature {with_nearest([name], sheet.names)}",
            remedy="Give --nodes and one of its columns.",
        )
    known = set(edges.names)
    key = max(
        (c for c in range(len(sheet.names)) if c != column),
        key=lambda c: len(known.intersection(sheet.texts(c))),
        default=0,
    )
    listed = sheet.texts(key)
    if len(set(listed)) < len(listed):
        last = {node: row for row, node in enumerate(listed)}
        node = next(node for row, node in enumerate(listed) if last[node] != row)
        cause = f"the node {node} is listed twice" if node else "the row names no node"
        raise reading.error(cause, sheet.lines[last[node]])
    values = (
        sheet.numbers(column) if category is None and sheet.is_numeric(column) else _indicator(sheet, column, category)
    )
    rows = find_names(edges.names, listed)
    isolated = sorted(set(range(len(listed))).difference(rows))
    feature = np.append(values, np.nan)[[-1 if row is None else row for row in rows] + isolated]
    return Edges(edges.path, [*edges.names, *(listed[row] for row in isolated)], edges.ends, edges.weights), feature


def _attribute_sheet(reading: Reading, edges: Edges) -> Sheet:
    attributes = edges.attributes or {}
    names = sorted({name for data in attributes.values() for name in data})
    return sheet_of(
        reading,
        ["", *names],
        [(1, [node, *(data.get(name, "") for name in names)]) for node, data in attributes.items()],
    )


def _indicator(sheet: Sheet, column: int, category: str | None) -> Floats:
    cells = sheet.texts(column)
    levels = sorted({cell for cell in cells if cell.lower() not in MISSING})
    if category is None and len(levels) == 2:
        sheet.reading.warn(f"estimating the share of {(category := levels[1])!r}; --category chooses")
    if category not in levels:
        raise sheet.reading.error(
            f"{sheet.names[column]} has the categories {listing(levels, 12)}", remedy="Choose one with --category."
        )
    return np.array([math.nan if cell.lower() in MISSING else cell == category for cell in cells], float)


def read_block_matrix(reading: Reading, blocks: int) -> Floats:
    rows = [(line, cells[-blocks:]) for line, cells in read_rows(reading, source.unpacked_blocks(reading.path))]
    if len(rows) not in (blocks, blocks + 1):
        raise reading.error(f"there should be {blocks} rows of probabilities, one for each block")
    sheet = sheet_of(reading, [str(column + 1) for column in range(blocks)], rows[-blocks:])
    matrix = np.array([sheet.numbers(column) for column in range(blocks)])
    if not ((matrix >= 0) & (matrix <= 1) & (matrix == matrix.T)).all():
        raise reading.error("the matrix must be symmetric, and hold probabilities")
    return matrix
