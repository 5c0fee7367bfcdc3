"""Where samples stand in the text that they were read from, for writing some of them again as they were."""

from dataclasses import dataclass, replace
from typing import IO

from phylomc.model.arrays import Ints, Selection


@dataclass(frozen=True, eq=False)
class Origin:
    """`text` has a header of `head` bytes, and sample i from `spans[i, 0]` to `spans[i, 1]`. `foot` closes a file."""

    text: IO[bytes]
    head: int
    spans: Ints
    foot: bytes = b""

    def take(self, samples: Selection) -> "Origin":
        return replace(self, spans=self.spans[samples])
