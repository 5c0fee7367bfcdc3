"""What a command has read, and what the user should know of it."""

import os
from dataclasses import dataclass, field

from phylomc.formats.text.records import Reading
from phylomc.model.table import Input


@dataclass
class Account:
    inputs: list[Input] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def reading(self, path: str | os.PathLike[str], kind: str) -> Reading:
        """A file that is about to be read. It and its warnings go on this account."""
        self.inputs.append(Input(os.fspath(path), kind))
        return Reading(os.fspath(path), warnings=self.warnings)
