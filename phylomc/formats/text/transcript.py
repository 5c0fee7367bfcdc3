"""A copy on disk of the text that was read, from which chosen samples are written in the input's own format."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from phylomc.formats.text.spool import Spool
from phylomc.model.arrays import Ints
from phylomc.model.origin import Origin, Origins


class Transcript:
    def __init__(self, path: str) -> None:
        self._path = path
        self._spool = Spool()
        self._line_starts = [np.zeros(1, np.int64)]

    def recording(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        for block in blocks:
            start = self._spool.append(block)
            self._line_starts.append(start + 1 + np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n")))
            yield block

    def origin(self, spans: Ints, foot: bytes = b"") -> Origins:
        return (Origin(self._path, self._spool.file, int(spans[:, 0].min()), spans, foot),)

    def origin_of_lines(self, lines: Ints) -> Origins:
        starts = np.append(np.concatenate(self._line_starts), self._spool.size)
        return self.origin(np.column_stack([starts[lines - 1], starts[lines]]))


def text_of(origins: Sequence[Origin]) -> Iterator[bytes]:
    """A file of these samples, in the order in which they stood. They must come from one text."""
    first = origins[0]
    first.text.seek(0)
    yield first.text.read(first.head).rstrip(b" \t")
    for start, stop in sorted(np.concatenate([origin.spans for origin in origins]).tolist()):
        if stop > start:
            first.text.seek(start)
            yield first.text.read(stop - start).strip(b"\n") + b"\n"
    yield first.foot
