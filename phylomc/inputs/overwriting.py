"""Keeps a command from writing over its own input, or two outputs to one file."""

import os
from collections.abc import Mapping, Sequence

from phylomc.errors import UsageError
from phylomc.formats.discover import identity, sources_behind
from phylomc.model.source import Source
from phylomc.report import files


def _identity(path: str, standard_stream: int) -> object:
    if path != "-":
        return identity(path)
    try:
        status = os.fstat(standard_stream)
    except OSError:
        return path
    return status.st_dev, status.st_ino


def check_distinct(outputs: Sequence[str], arguments: Sequence[str]) -> None:
    """`arguments` are the files and prefixes as typed, so that an input counts even if it was excluded or broken."""
    paths = [path for path in outputs if _is_file(path) or (path != "-" and not os.path.exists(path))]
    at_risk = arguments if any(map(_is_file, paths)) else ()
    targets = {_identity(path, 1) for path in paths}
    sources = [source for argument in at_risk for source in (Source(argument), *sources_behind(argument))]
    read = {_identity(one.path, 0) for one in sources if _identity(one.path, 0) in targets and _is_read(one)}
    written = set()
    for path in paths:
        target, name = _identity(path, 1), "standard output" if path == "-" else path
        if target in read:
            raise UsageError(f"{name} is an input, and writing to it would destroy it. Choose another name.")
        if target in written:
            raise UsageError(f"{name} is named for two outputs. Choose another name for one of them.")
        written.add(target)


def _is_read(source: Source) -> bool:
    """An earlier report in the folder of the runs may be written anew. A run that is broken may not."""
    if source.found == "named":
        return os.path.exists(source.path) or source.path == "-"
    from phylomc.formats.telling import may_hold_samples

    return may_hold_samples(source.path)


def _is_file(output: str) -> bool:
    return os.path.isfile(1 if output == "-" else output)


def write_files(documents: Mapping[str, files.Content], inputs: Sequence[str]) -> None:
    """All of them or none."""
    check_distinct(list(documents), inputs)
    for path in documents:
        files.check_writable(path)
    with files.Staging() as staging:
        for path, content in documents.items():
            staging.write(path, content)
