"""From what the user typed to the files of the runs, and to the names of their chains."""

import os
import re
from collections.abc import Sequence

from phylomc.errors import InputError, UsageError, Warn, listing, located

_COMPRESSION = r"(?:\.(?:gz|bz2|xz))?"
_TRACE_SUFFIXES = ("p", "log", "trace", "json")
_SUFFIX = rf"\.(?P<suffix>{'|'.join(_TRACE_SUFFIXES)}|t|trees|treelist){_COMPRESSION}"
_RUN = r"(?P<run>[._-]?(?:run|chain|rep)[._-]?\d+|[._-]\d+)?"
_INPUT_SUFFIX = r"(?:\.(?:nex|nexus|nxs))?"


def chain_name(path: str) -> str:
    """The path as typed, without compression suffix and last extension."""
    return os.path.splitext(re.sub(_COMPRESSION + "$", "", path, count=1, flags=re.I))[0]


def find_files(arguments: Sequence[str], warn: Warn) -> list[str]:
    """Each argument if it is a file or `-`, or else the files of the runs that it is a prefix of."""
    if list(arguments).count("-") > 1:
        raise UsageError("standard input can be read only once")
    paths = []
    for argument in arguments:
        if argument == "-" or (os.path.exists(argument) and not os.path.isdir(argument)):
            paths.append(argument)
        else:
            paths += _files_of_prefix(argument, warn)
    return paths


def files_behind(argument: str) -> list[str]:
    """The files that reading this argument would open. Its warnings and errors are left to that reading."""
    try:
        return find_files([argument], lambda _: None)
    except InputError:
        return []


def _files_of_prefix(prefix: str, warn: Warn) -> list[str]:
    folder, stem = os.path.split(prefix)
    try:
        names = sorted((name for name in os.listdir(folder or ".") if stem in name), key=_natural_order)
    except (OSError, ValueError):
        names = []
    pattern = re.compile(f"(?-i:{re.escape(stem)}){_INPUT_SUFFIX}{_RUN}{_SUFFIX}", re.I)
    by_run: dict[tuple[str, bool], str] = {}
    for name in names if stem else ():
        path = prefix[: len(prefix) - len(stem)] + name
        if (found := pattern.fullmatch(name)) and not _is_screen_log(path):
            # Of a file and its compressed copy, the plain one sorts first and is kept.
            by_run.setdefault((found["run"] or "", found["suffix"].lower() in _TRACE_SUFFIXES), path)
    for is_trace in (True, False):
        if ("", is_trace) in by_run and any(run and kind == is_trace for run, kind in by_run):
            warn(located("left out in favour of the numbered runs, which it may repeat", by_run.pop(("", is_trace))))
    exabayes = re.compile(rf"ExaBayes_(?:parameters|topologies)\.run-\d+\.{re.escape(stem)}{_COMPRESSION}")
    paths = [*by_run.values(), *(os.path.join(folder, name) for name in names if exabayes.fullmatch(name))]

    others = [name for name in names if name.startswith(stem) and re.search(_SUFFIX + "$", name)]
    if not paths:
        nearby = f" These are there: {listing(others)}." if others else ""
        cause = "this is a folder" if os.path.isdir(prefix) else "there is no such file, and no run has this prefix"
        raise InputError(cause, prefix, remedy=f"Name the files, or what their names start with.{nearby}")
    more_trees = re.compile(re.escape(stem) + r"[._-].*\.(?:t|trees)" + _COMPRESSION)
    if all(is_trace for _, is_trace in by_run) and (unread := [name for name in others if more_trees.fullmatch(name)]):
        warn(located(f"these trees were not read, so name them if they belong: {listing(unread)}", prefix))
    return paths


def _natural_order(name: str) -> list[str]:
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _is_screen_log(path: str) -> bool:
    """Whether this is what MrBayes printed, which people also call `.log`."""
    try:
        with open(path, "rb") as file:
            return bool(re.search(rb"Logging screen output|MrBayes \d.*\n\s*\(Bayesian Analysis", file.read(2000)))
    except OSError:
        return False
