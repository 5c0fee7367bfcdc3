"""Ties with a direction, as edges."""

from dataclasses import replace

import numpy as np

from phylomc.errors import counted
from phylomc.formats.text.records import Reading
from phylomc.model.network import Edges


def undirected(reading: Reading, arcs: Edges, may_be_halved: bool = False) -> Edges:
    """An arc either way is an edge, and an arc with its reverse is one edge.

    `may_be_halved` is for the forms in which listing every edge once is as usual as listing it twice.
    """
    tails, heads = arcs.ends.astype(np.int64).T
    forward, backward = tails * len(arcs.names) + heads, heads * len(arcs.names) + tails
    loop = tails == heads
    mutual = np.isin(backward, forward) & ~loop
    if (one_way := int((~mutual & ~loop).sum())) and (mutual.any() or not may_be_halved):
        reading.warn(f"{counted(one_way, 'tie')} in one direction only; a tie in either direction counts as an edge")
    kept = ~mutual | (tails < heads)
    if arcs.weights is None:
        return replace(arcs, ends=arcs.ends[kept])
    order = np.argsort(forward, kind="stable")
    reverse = order[np.searchsorted(forward, backward[mutual], sorter=order)]
    differ = ~np.isclose(arcs.weights[mutual], arcs.weights[reverse], rtol=1e-6, atol=0, equal_nan=True)
    if differ.any():
        one, other = (arcs.names[node] for node in arcs.ends[mutual][differ][0])
        cause = f"the tie between {one} and {other} has another weight in each direction"
        raise reading.error(cause, remedy="The design `weighted` needs one weight for each edge.")
    return replace(arcs, ends=arcs.ends[kept], weights=arcs.weights[kept])
