"""From what the user typed to the files that may hold samples."""

import glob
import os
from collections.abc import Callable, Iterator, Mapping, Sequence

from phylomc.errors import InputError, UsageError, listing
from phylomc.model.grouping import names
from phylomc.model.source import Source

LOOKED_FOR = (
    "Traces (.log, .p, .trace) and samples of trees (.trees, .t, .treelist) were looked for, by their content, in "
    "the folder and in those directly under it."
)


def parsed_runs(runs: str | Sequence[str] | Mapping[str, Sequence[str | os.PathLike[str]]]) -> dict[str, list[str]]:
    """`NAME=FILE,FILE` as a name and its files. A file's own name may have commas."""
    if isinstance(runs, Mapping):
        return {name: [os.fspath(path) for path in paths] for name, paths in runs.items()}
    parsed: dict[str, list[str]] = {}
    for text in [runs] if isinstance(runs, str) else runs:
        name, _, listed = text.partition("=")
        if not name or not listed or name == "combined":
            raise UsageError(f"--run {text}: write NAME=FILE,FILE, with any name but 'combined'")
        words, paths = listed.split(","), parsed.setdefault(name, [])
        while words:
            count = next((n for n in range(1, len(words) + 1) if os.path.exists(",".join(words[:n]))), 1)
            paths += filter(None, [",".join(words[:count])])
            del words[:count]
    return parsed


def expanded(argument: str) -> list[str]:
    """The paths that `*` and `?` stand for, which the shells of Windows leave to the program."""
    if os.path.lexists(argument) or not {"*", "?"} & set(argument) or "\0" in argument:
        return [argument]
    return sorted(glob.glob(argument.replace("[", "[[]")), key=names.natural_order) or [argument]


def find_sources(
    arguments: Sequence[str],
    runs: Mapping[str, Sequence[str]] | None = None,
    on_error: Callable[[InputError], None] | None = None,
) -> list[Source]:
    """Each argument is `-`, a file, a folder or a prefix. A file that is found in two ways is read once."""
    given = [Source(path, run=name) for name, paths in (runs or {}).items() for path in paths]
    if [*arguments, *(source.path for source in given)].count("-") > 1:
        raise UsageError("standard input can be read only once")
    seen: dict[object, Source] = {}
    for source in given:
        if seen.setdefault(identity(source.path), source) is not source:
            raise UsageError(f"--run names {source.path} twice")
    found = []
    for argument in arguments:
        try:
            found += _sources_of(argument)
        except InputError as error:
            if on_error is None:
                raise
            on_error(error)
    for source in sorted(found, key=lambda source: (source.found != "named", os.path.islink(source.path))):
        seen.setdefault(identity(source.path), source)

    def counts(source: Source) -> bool:
        first = seen[identity(source.path)]
        return first is source or (source.found == "named" and first.run is None)

    return [*given, *filter(counts, found)]


def identity(path: str) -> object:
    """What two names of one file have in common."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return path if "\0" in path else os.path.realpath(path)
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)


def sources_behind(argument: str) -> list[Source]:
    """The files that reading this argument would open. Its errors are left to that reading."""
    return find_sources([argument], on_error=lambda _: None)


def _sources_of(argument: str) -> list[Source]:
    if os.path.isdir(argument):
        # A prefix keeps its meaning when a folder of its name appears, such as one for results.
        if any(source.found == "prefix" for source in _of_prefix(argument)):
            return _of_prefix(argument)
        if sources := [Source(path, "folder") for path in _files_in(argument, depth=1)]:
            return sources
        raise InputError("the folder is empty", argument, remedy=LOOKED_FOR)
    if argument == "-" or os.path.exists(argument):
        return _of_prefix(argument) if _is_input_of_runs(argument) else [Source(argument)]
    if sources := _of_prefix(argument):
        return sources
    folder, start = os.path.split(argument)
    near = [name for name in _names_in(folder) if name.startswith(start) and names.kind_by_name(name)]
    remedy = "Name the files, their folder, or what their names start with."
    remedy += f" These are there: {listing(near)}." if near else ""
    raise InputError("there is no such file, and no run has this prefix", argument, remedy=remedy)


def _names_in(folder: str) -> list[str]:
    try:
        return sorted(os.listdir(folder or "."), key=names.natural_order)
    except (OSError, ValueError):
        return []


def _files_in(folder: str, depth: int) -> Iterator[str]:
    """Hidden files are passed over, and so are pipes and devices, which may never end."""
    if not os.access(folder, os.R_OK | os.X_OK):
        raise InputError("cannot be read: permission denied", folder)
    for name in _names_in(folder):
        path = os.path.join(folder, name)
        if name.startswith(".") or name == "__MACOSX":
            continue
        if os.path.isdir(path):
            yield from _files_in(path, depth - 1) if depth else ()
        elif os.path.isfile(path) or not os.path.exists(path):
            yield path


def _of_prefix(prefix: str) -> list[Source]:
    folder, start = os.path.split(prefix)
    if start in ("", ".", ".."):
        return []
    try:
        there = sorted((name for name in os.listdir(folder or ".") if start in name), key=names.natural_order)
    except (OSError, ValueError):
        return []
    found = [(prefix[: -len(start)] + name, sure) for name, sure in names.of_prefix(start, there)]
    return [Source(path, "prefix" if sure else "nearby") for path, sure in found if not os.path.isdir(path)]


def _is_input_of_runs(path: str) -> bool:
    """Whether this is the `x.nex` of `x.nex.run1.p`, which MrBayes names its runs after."""
    if names.kind_by_name(path) or not os.path.isfile(path):
        return False
    if not any(source.found == "prefix" for source in _of_prefix(path)):
        return False
    from phylomc.formats.telling import may_hold_samples

    return not may_hold_samples(path)
