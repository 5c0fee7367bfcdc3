"""A file that may hold samples."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, eq=False)
class Source:
    """A file, and how it came to be read. One that is `nearby` starts with a prefix, and counts only if it belongs
    to a run of that prefix. `run` is the name that the user gave its run.
    """

    path: str
    found: Literal["named", "prefix", "nearby", "folder"] = "named"
    run: str | None = None
