"""Matrix Market, GraphML and GML, each through a library's parser."""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

import numpy as np

from phylomc.errors import excerpt
from phylomc.formats.networks.arcs import undirected
from phylomc.formats.text import source
from phylomc.formats.text.cells import Numbers
from phylomc.formats.text.records import Reading
from phylomc.limits import check_memory
from phylomc.model.network import Edges

_MISSING_INTEGER = str(-(2**31))  # R's NA, as igraph writes it
_GML_PIECES = re.compile(
    r'(?P<text>"[^"]*")|#.*|(?P<graph>\bgraph\s*\[)|(?<![\w.])(?P<digits>\d+)(?=[eE][-+]?\d)|(?P<word>\b(?:NaN|Inf)\b)'
)


def read_matrix_market(reading: Reading, blocks: Iterator[bytes], weighted: bool) -> Edges:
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
    ends = np.column_stack([matrix.row, matrix.col])[kept]
    edges = Edges(reading.path, list(map(str, range(1, rows + 1))), ends, weights, numbered=True)
    return undirected(reading, edges, may_be_halved=True) if symmetry == "general" else edges


def read_graphml(reading: Reading, blocks: Iterator[bytes], weighted: bool) -> Edges:
    """Nodes go by their `id`, or by their `name` where the ids are igraph's n0, n1 and so on."""
    keys: dict[str | None, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    attributes: dict[str, dict[str, str]] = {}
    pairs, weights, directed = [], [], False
    try:
        for _, element in ElementTree.iterparse(io.BytesIO(b"".join(blocks))):
            kind = element.tag.rpartition("}")[2]
            if kind == "key":
                keys[element.get("id")] = name = element.get("attr.name") or element.get("id", "")
                default = element.find("{*}default")
                for owner, own in defaults.items():
                    if default is not None and element.get("for", "all") in (owner, "all"):
                        own[name] = (default.text or "").strip()
            elif kind == "hyperedge":
                raise reading.error("the GraphML has hyperedges", remedy="Give a network whose edges join two nodes.")
            elif kind == "graph":
                directed |= element.get("edgedefault") == "directed"
            elif kind in ("node", "edge"):
                data = defaults[kind] | _plain({keys.get(child.get("key"), ""): child.text or "" for child in element})
                if kind == "node":
                    attributes[element.attrib["id"]] = data
                else:
                    pairs.append((element.attrib["source"], element.attrib["target"]))
                    weights.append(Numbers().read(data.get("weight", data.get("Weight", ""))) or math.nan)
                element.clear()
        index = {name: number for number, name in enumerate(attributes)}
        ends = np.array([[index[end] for end in pair] for pair in pairs], np.int32).reshape(-1, 2)
    except ElementTree.ParseError as error:
        raise reading.error("this is not well-formed GraphML", error.position[0]) from None
    except (LookupError, ValueError) as error:
        raise reading.error(f"the GraphML lacks or misnames {error}") from None
    ids, names = list(attributes), [data.get("name", "") for data in attributes.values()]
    edges = Edges(reading.path, ids, ends, np.array(weights) if weighted else None, attributes)
    if ids == [f"n{at}" for at in range(len(ids))] and all(names) and len(set(names)) == len(names):
        edges = replace(
            edges, names=names, attributes=dict(zip(names, attributes.values(), strict=True)), aliases=[ids]
        )
    return undirected(reading, edges, may_be_halved=True) if directed else edges


def read_gml(reading: Reading, blocks: Iterator[bytes], weighted: bool) -> Edges:
    """Nodes go by their `label`, or `name`, or `id`: the first that every node has, and no two share."""
    import networkx

    data = b"".join(source.text_blocks(blocks, reading.path))
    check_memory(30 * len(data), "the network", "Save it as an edge list.", reading.path)
    text = "\n".join(line.decode() if line.isascii() else reading.decode(line) for line in data.split(b"\n"))
    try:
        graph = networkx.parse_gml(_GML_PIECES.sub(_for_networkx, text).split("\n"), label=None)
    except networkx.NetworkXError as error:
        cause, _, place = str(error).partition("\n")[0].partition(" at (")
        line = re.match(r"\d{1,9}", place)
        raise reading.error(f"this is not sound GML: {excerpt(cause, 80)}", int(line[0]) if line else None) from None
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
        raise reading.error("this is not sound GML: a graph, node or edge is not a list of keys and values") from None
    nodes = [_plain({**fields, "id": node}) for node, fields in graph.nodes(data=True)]
    namings = [[node.get(key, "") for node in nodes] for key in ("label", "name", "id")]
    namings = [names for names in namings if all(names) and len(set(names)) == len(names)]
    if not namings:
        raise reading.error("the nodes have no distinct labels or ids")
    names, index = namings[0], {node: number for number, node in enumerate(graph)}
    if any(node.get("label", name) != name for node, name in zip(nodes, names, strict=True)):
        reading.warn("some labels are missing or repeated, so they do not name the nodes")
    ends = np.array([(index[one], index[other]) for one, other in graph.edges()], np.int32).reshape(-1, 2)
    values = (str(fields.get("weight", fields.get("value", ""))) for *_, fields in graph.edges(data=True))
    weights = np.array([Numbers().read(value) or math.nan for value in values]) if weighted else None
    edges = Edges(reading.path, names, ends, weights, dict(zip(names, nodes, strict=True)), aliases=namings[1:])
    return undirected(reading, edges) if graph.is_directed() else edges


def _for_networkx(piece: re.Match[str]) -> str:
    """GML as other programs write it, in NetworkX's stricter dialect and on the same lines.

    NetworkX refuses a repeated edge outside a multigraph, and would read `1e-05` as 1 followed by a key `e`.
    """
    if piece["text"]:
        return piece[0].replace("\n", " ") + "\n" * piece[0].count("\n")
    if piece["graph"]:
        return piece[0] + " multigraph 1 "
    if piece["digits"]:
        return piece[0] + ".0"
    return (piece["word"] or "").upper()


def _plain(fields: dict[str, Any]) -> dict[str, str]:
    """Without what is nested, such as `graphics`."""
    texts = {key: str(value).strip() for key, value in fields.items() if isinstance(value, str | int | float)}
    return {key: "" if text == _MISSING_INTEGER else text for key, text in texts.items()}
