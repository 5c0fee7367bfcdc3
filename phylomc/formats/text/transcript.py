"""A copy on disk of the text that was read, from which chosen samples are written in the input's own format."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from phylomc.errors import OutputError
from phylomc.model.arrays import Ints
from phylomc.model.origin import Origin, Origins


class Transcript:
    """The input may be a pipe, or a file that is still growing, so it cannot simply be opened again."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._text = tempfile.TemporaryFile()  # noqa: SIM115
        self._line_starts = [np.zeros(1, np.int64)]
        self._size = 0

    def recording(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        for block in blocks:
            try:
                self._text.write(block)
                self._text.flush()
            except OSError as error:
                raise OutputError(
                    f"no copy of the input can be kept in {tempfile.gettempdir()}: {error.strerror}."
                ) from None
            self._line_starts.append(self._size + 1 + np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n")))
            self._size += len(block)
            yield block

    def origin(self, spans: Ints, foot: bytes = b"") -> Origins:
        return (Origin(self._path, self._text, int(spans[:, 0].min()), spans, foot),)

    def origin_of_lines(self, lines: Ints) -> Origins:
        starts = np.append(np.concatenate(self._line_starts), self._size)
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
