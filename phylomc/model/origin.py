"""Where samples stand in the text that they were read from, for writing some of them again as they were."""

from dataclasses import dataclass, replace
from typing import IO

import numpy as np

from phylomc.model.arrays import Ints, Selection


@dataclass(frozen=True, eq=False)
class Origin:
    """`text` has a header of `head` bytes, and sample i from `spans[i, 0]` to `spans[i, 1]`. `foot` closes a file.

    A sample that stands in another file has an empty span.
    """

    path: str
    text: IO[bytes]
    head: int
    spans: Ints
    foot: bytes = b""


Origins = tuple[Origin, ...]


def taken(origins: Origins, samples: Selection) -> Origins:
    return tuple(replace(origin, spans=origin.spans[samples]) for origin in origins)


def end_to_end(origins: list[Origins], lengths: list[int]) -> Origins:
    """The origins of parts of these lengths, once the parts are joined."""
    joined, before = [], 0
    for of_part, length in zip(origins, lengths, strict=True):
        margins = (before, sum(lengths) - before - length), (0, 0)
        joined += [replace(origin, spans=np.pad(origin.spans, margins)) for origin in of_part]
        before += length
    return tuple(joined)
