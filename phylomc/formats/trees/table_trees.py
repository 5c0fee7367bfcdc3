"""The column of Newick trees in a RevBayes trace."""

from bisect import bisect_right
from itertools import accumulate

import numpy as np

from phylomc.formats.text.records import Reading, Run
from phylomc.formats.trees.samples import TreeCollector
from phylomc.formats.trees.stream import TreeStream
from phylomc.model.arrays import Ints


class TreeColumn:
    def __init__(self, reading: Reading) -> None:
        self._stream = TreeStream(reading, is_nexus=False)
        self._collector = TreeCollector(reading, self._stream, in_table=True)
        self._lines: list[int] = []

    def add(self, trees: list[str], lines: list[int]) -> None:
        cells = [tree.encode("utf-8", "surrogateescape") + b"\n" for tree in trees]
        starts = list(accumulate(map(len, cells[:-1]), initial=0))

        def line_at(place: int) -> int:
            return lines[bisect_right(starts, place) - 1]

        for batch in self._stream.of_text(b"".join(cells), line_at):
            self._collector.add(batch)
            self._lines += map(line_at, batch.openings.tolist())

    def finish(self, runs: list[Run], row_lines: Ints) -> TreeCollector:
        """The trees, split into the runs of the rows that they stand in."""
        tree_lines = np.array(self._lines, np.int64)
        for run in runs:
            lines = row_lines[run.records]
            has_tree = np.isin(lines, tree_lines)
            if not has_tree.any():
                raise self._collector.reading.error("a run has no complete tree", int(lines[0]))
            records = np.searchsorted(tree_lines, lines[has_tree])
            self._collector.runs.append(Run(records, run.generations[has_tree], run.numbered))
        self._collector.origins = self._collector.reading.origin_of_lines(tree_lines)
        return self._collector
