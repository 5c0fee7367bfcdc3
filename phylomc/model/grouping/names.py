"""What the names of files say. Every rule about names is here."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Generic, Literal, TypeVar

T = TypeVar("T")

FOLDER_SEPARATORS = os.sep + (os.altsep or "")  # Windows takes either slash

_COMPRESSION = re.compile(r"\.(?:gz|bz2|xz)$", re.I)
_BACKUP = re.compile(r"(?:~|\.(?:bak|bu|orig))$", re.I)
_TRACE_SUFFIXES, _TREE_SUFFIXES = "p|log|trace|json", "t|trees|treelist"
_SUFFIX = re.compile(rf"\.(?:(?P<trace>{_TRACE_SUFFIXES})|{_TREE_SUFFIXES})(?:\.txt)?$", re.I)
_EXABAYES = re.compile(r"ExaBayes_(?P<kind>parameters|topologies)\.run-\d+\.(?P<analysis>.*)")
_RUN_WORD = r"(?:run|chain|rep|replicate|try|attempt|seed)[._ -]?"
_NAMED_RUN = re.compile(rf"(?:[._ -]|(?<![a-z])){_RUN_WORD}(\d+)|(?:run|chain)[._-]?(\d+)$", re.I)
_NUMBERED_RUN = re.compile(r"(?:^|[._-])(\d+)(?=$|[._-])")
_PART_WORDS = r"(?:part|pt|resumed?|restart(?:ed)?|cont(?:inued)?|extended)[._-]?\d*"
_PART = re.compile(rf"(?:[._ -]|(?<![a-z])){_PART_WORDS}(?![a-z])", re.I)
_OWN_RUN = re.compile(rf"(?:\.(?:nex|nexus|nxs))?(?:[._-]?{_RUN_WORD}\d+|[._-]\d+)?(?:[._-]{_PART_WORDS})?", re.I)
_SET_MARK = re.compile(r"\.(?:tree\d+|\((?:time|subst)\))(?=\.run\d+$|$)", re.I)
_COUNTER = re.compile(r"\d+|(?<![A-Za-z])[A-Za-z](?![A-Za-z])|(?<=[a-z])[A-Z](?![A-Za-z])")
_SEPARATORS = "._- "
_FEW_ENOUGH_TO_SCORE = 50


def chain_name(path: str) -> str:
    """The path as typed, without compression suffix and last extension."""
    return os.path.splitext(_COMPRESSION.sub("", path))[0]


def original_name(path: str) -> str:
    """The name of the file of which this one may be a compressed copy or a backup."""
    return _BACKUP.sub("", _COMPRESSION.sub("", path))


def is_backup(path: str) -> bool:
    return bool(_BACKUP.search(path))


def kind_by_name(path: str) -> Literal["trace", "trees"] | None:
    name = _COMPRESSION.sub("", os.path.basename(path))
    if exabayes := _EXABAYES.match(name):
        return "trace" if exabayes["kind"] == "parameters" else "trees"
    found = _SUFFIX.search(name)
    return None if not found else "trace" if found["trace"] else "trees"


def stem(path: str) -> str:
    """What the names of a run's trace and trees have in common."""
    plain = os.path.normpath(_COMPRESSION.sub("", path))
    folder, name = os.path.split(plain)
    if _EXABAYES.match(name):
        return os.path.join(folder, name.replace("topologies", "parameters", 1))
    return _SUFFIX.sub("", plain) if _SUFFIX.search(plain) else os.path.splitext(plain)[0]


def _run_mark(name: str) -> re.Match[str] | None:
    marks = list(_NAMED_RUN.finditer(name)) or list(_NUMBERED_RUN.finditer(name))
    return marks[-1] if marks else None


def run_number(path: str, spelled_out: bool = False) -> int | None:
    """The number in `x.run2.p` or, unless it must be spelled out, in `x.2.log`."""
    mark = _run_mark(_PART.sub("", os.path.basename(stem(path))))
    return int(mark[mark.lastindex or 1]) if mark and (mark.re is _NAMED_RUN or not spelled_out) else None


def without_part(path: str) -> str:
    folder, name = os.path.split(stem(path))
    return os.path.join(_PART.sub("", folder), _PART.sub("", name))


def family(path: str) -> str:
    """The stem without its run's number, which may be in the name of its folder. The runs of an analysis share it."""
    folder, name = os.path.split(_SET_MARK.sub("", without_part(path)))
    if exabayes := _EXABAYES.match(name):
        return os.path.join(folder, exabayes["analysis"])
    if mark := _run_mark(name):
        return os.path.join(folder, name[: mark.start()] + name[mark.end() :])
    above, own = os.path.split(folder)
    mark = _run_mark(own)
    return os.path.join(above, own[: mark.start()] + own[mark.end() :] if mark else own, name)


def owner_stems(path: str) -> Iterator[tuple[str, str]]:
    """The stems of the traces that a file's name would put it with, likeliest first, each with the rest of the name."""
    whole = stem(path)
    yield whole, ""
    start = len(whole) - len(os.path.basename(whole))
    cuts = [at for at in range(len(whole) - 1, start, -1) if whole[at] in _SEPARATORS]
    mark = _run_mark(whole[start:])
    if mark and start + mark.end() == len(whole):
        end = start + mark.start()
        yield from ((whole[:at] + mark[0], whole[at + 1 : end]) for at in cuts if at < end)
    yield from ((whole[:at], whole[at + 1 :]) for at in cuts if not _NAMED_RUN.search(whole[at:]))


def run_of_tree_set(path: str) -> str | None:
    """The run, where a name shows the file to be one of its tree sets: `x.tree2.run1.t`, `x.run1-cox1.trees`."""
    whole = stem(path)
    if _SET_MARK.search(whole):
        return _SET_MARK.sub("", whole)
    name = os.path.basename(whole)
    mark = _run_mark(name)
    if mark and mark.re is _NAMED_RUN and re.match(r"[._-][^\W\d]", name[mark.end() :]) and not _EXABAYES.match(name):
        return whole[: len(whole) - len(name) + mark.end()]
    return None


def suffix(path: str) -> str:
    found = _SUFFIX.search(_COMPRESSION.sub("", path))
    return found[0].split(".")[1].lower() if found else ""


def _without_counters(path: str) -> str:
    return _COUNTER.sub("", os.path.basename(stem(path))).strip(_SEPARATORS)


def without_counters(path: str) -> str:
    """The folder and the stem, less the numbers and single letters that tell runs apart."""
    return os.path.join(os.path.dirname(stem(path)), _without_counters(path))


def shared_start(sequences: Sequence[Sequence[object]]) -> int:
    """How many letters or words all of them start with."""
    return sum(1 for _ in takewhile(lambda column: len(set(column)) == 1, zip(*sequences, strict=False)))


def likeness(path: str) -> tuple[str, str]:
    """What the same file of another run would share with this one."""
    return _without_counters(path), suffix(path)


def are_siblings(first: str, second: str) -> bool:
    """Whether two stems differ only in numbers or single letters, as those of runs do."""
    return _without_counters(first) == _without_counters(second)


def is_step_of_a_path(path: str) -> bool:
    return bool(re.search(r"(?:^|[/\\])step\d+[/\\]likelihood$", stem(path)))


def distinguishing(paths: Sequence[str]) -> list[str]:
    """Each name without the words that all of them start or end with."""
    words = [re.split(r"(?=[._ -])", "." + os.path.basename(stem(path))) for path in paths]
    start = shared_start(words)
    end = shared_start([one[start:][::-1] for one in words])
    return ["".join(one[start : len(one) - end]).strip(_SEPARATORS + "()") for one in words]


def of_prefix(prefix: str, names: Sequence[str]) -> Iterator[tuple[str, bool]]:
    """The names in a folder that a prefix finds, and whether each is surely of its runs.

    The others may be their further logs and tree sets, or another analysis whose name starts alike.
    """
    samples = [name for name in names if prefix in name and kind_by_name(name)]
    kinds: defaultdict[str, set[str | None]] = defaultdict(set)
    for name in samples:
        kinds[stem(name)].add(kind_by_name(name))
    for name in samples:
        exabayes, own = _EXABAYES.match(_COMPRESSION.sub("", name)), stem(name)
        if exabayes and exabayes["analysis"] == prefix:
            yield name, True
        elif own.startswith(prefix):
            rest = own[len(prefix) :]
            after_run = rest[run.end() :] if (run := _OWN_RUN.match(rest)) else rest
            if _OWN_RUN.fullmatch(_SET_MARK.sub("", rest)) or (rest.isdecimal() and _NAMED_RUN.search(own)):
                yield name, True
            elif after_run.startswith(tuple(_SEPARATORS)) and len(kinds[own]) == 1:
                yield name, False


def natural_order(name: str) -> list[str]:
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _words(path: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+\d*|\d+", without_part(path).lower()))


class Namesakes(Generic[T]):
    """Finds, among many things with paths, the one whose path is most like a given one."""

    def __init__(self, things: Sequence[tuple[str, T]]) -> None:
        self._things = [(stem(path), _words(path), thing) for path, thing in things]
        self._places: defaultdict[str, list[int]] = defaultdict(list)
        for place, (_, words, _) in enumerate(self._things):
            for word in words:
                self._places[word].append(place)

    def nearest(self, path: str) -> T | None:
        """By shared words, and then by the shared start. None if there is a tie."""
        own, words = stem(path), _words(path)
        things = self._things
        if len(things) > _FEW_ENOUGH_TO_SCORE:
            rarest = min((self._places[word] for word in sorted(words) if word in self._places), key=len, default=[])
            things = [things[place] for place in rarest] if len(rarest) < len(things) else []
        scores = [(len(words & theirs), shared_start([own, name])) for name, theirs, _ in things]
        if not scores or scores.count(max(scores)) > 1:
            return None
        *_, thing = things[scores.index(max(scores))]
        return thing
