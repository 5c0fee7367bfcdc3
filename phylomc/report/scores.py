"""Conservation as one signed score per region."""

import math
from collections.abc import Iterator

import numpy as np

from phylomc.model.table import Table


def scores(tests: Table) -> Table:
    """−log10 p of the modified test, negative for acceleration: the subtree's if there is one, else that of
    all branches.
    """
    name = "subtree" if "subtree" in tests.sliced(slice(5))["test"] else "all"
    rows = np.flatnonzero((np.array(tests["test"]) == name) & (np.array(tests["method"]) == "modified"))
    conserved, accelerated = (
        np.log10(tests.columns[column][rows].clip(1e-300)) for column in ("p_conserved", "p_accelerated")
    )
    places = {column: tests.columns[column][rows] for column in ("chrom", "start", "end")}
    return Table(places | {"score": np.where(conserved < accelerated, -conserved, accelerated)})


def bedgraph(tests: Table) -> Iterator[str]:
    """The format allows no overlap, so regions that overlap share their common stretch half and half."""
    yield 'track type=bedGraph name="phylomc conservation"\n'
    table = scores(tests)
    rows = sorted(
        row for row in zip(*(table[column] for column in table.columns), strict=True) if math.isfinite(row[3])
    )
    reached = 0
    for (chrom, start, end, score), following in zip(rows, [*rows[1:], ("", 0, 0, 0)], strict=False):
        start = max(start, reached)
        if following[0] == chrom and following[1] < end:
            end = (following[1] + min(end, following[2])) // 2
        if start < end:
            yield f"{'_'.join(chrom.split())}\t{start}\t{end}\t{score:.4f}\n"
        reached = max(start, end) if following[0] == chrom else 0
