"""Keeps a command from writing over its own input, or two outputs to one file."""

import os
from collections.abc import Sequence

from phylomc.errors import UsageError
from phylomc.formats.discover import files_behind


def _identity(path: str, standard_stream: int) -> object:
    try:
        status = os.fstat(standard_stream) if path == "-" else os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def check_distinct(outputs: Sequence[str], arguments: Sequence[str]) -> None:
    """`arguments` are the files and prefixes as typed, so that an input counts even if it was excluded or broken."""
    files = [path for path in outputs if _is_file(path) or (path != "-" and not os.path.exists(path))]
    at_risk = arguments if any(map(_is_file, files)) else ()
    read = {_identity(path, 0) for argument in at_risk for path in files_behind(argument)}
    written = set()
    for path in files:
        identity, name = _identity(path, 1), "standard output" if path == "-" else path
        if identity in read:
            raise UsageError(f"{name} is an input, and writing to it would destroy it. Choose another name.")
        if identity in written:
            raise UsageError(f"{name} is named for two outputs. Choose another name for one of them.")
        written.add(identity)


def _is_file(output: str) -> bool:
    return os.path.isfile(1 if output == "-" else output)
