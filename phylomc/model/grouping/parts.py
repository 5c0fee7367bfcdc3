"""Files that continue each other."""

import shlex
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from phylomc.errors import InputError, counted, listing
from phylomc.model.analysis import Decisions, Log, Part, Piece
from phylomc.model.chain import sampling_step
from phylomc.model.grouping import names
from phylomc.model.grouping.sharing import Sharing


def joined_parts(pieces: Sequence[Piece], sharing: Sharing, decisions: Decisions) -> list[Log]:
    """The logs that these traces, or these trees, make up. Pieces that are left out take no part."""
    alike = defaultdict(list)
    for index, piece in enumerate(pieces):
        if piece not in decisions.left_out:
            alike[piece.subject, piece.source.run].append(index)
    joints = _Joints(decisions)
    for members in alike.values():
        if len(members) > 1:
            joints.on_a_shared_sample(pieces, members, sharing)
            numbered = [pieces[index] for index in members if pieces[index].samples.numbered]
            joints.where_one_ends(numbered)
            joints.by_name(numbered)
            joints.warn_of_late_starts(numbered)
    logs = [joints.log_from(piece) for piece in pieces if piece not in decisions.left_out and piece not in joints.later]
    for log in logs:
        warn_of_seams(log, decisions)
    return logs


def run_option(*paths: str) -> str:
    return "--run " + shlex.quote("NAME=" + ",".join(paths))


def _first(piece: Piece) -> int:
    return int(piece.samples.generations[0])


def _last(piece: Piece) -> int:
    return int(piece.samples.generations[-1])


class _Joints:
    def __init__(self, decisions: Decisions) -> None:
        self._decisions = decisions
        self._next: dict[Piece, Part] = {}
        self.later: set[Piece] = set()

    def log_from(self, piece: Piece) -> Log:
        parts = [Part(piece)]
        while following := self._next.get(parts[-1].piece):
            parts.append(Part(following.piece, parts[-1].shift + following.shift))
        return Log(tuple(parts))

    def _join(self, earlier: Piece, later: Piece, evidence: str, shift: int = 0) -> None:
        if rival := self._next.get(earlier):
            self._cannot_tell(later, f"both this file and {rival.piece.path} seem to continue {earlier.path}", earlier)
        elif all(part.piece is not earlier for part in self.log_from(later).parts):
            self._next[earlier] = Part(later, shift)
            self.later.add(later)
            self._decisions.explain(later, f"it continues {earlier.path}: {evidence}")

    def _cannot_tell(self, later: Piece, cause: str, earlier: Piece) -> None:
        remedy = f"Say which files make each run, as in {run_option(earlier.path, later.path)}."
        self._decisions.problems[later] = InputError(cause, later.path, remedy=remedy)

    def _waiting(self, pieces: Sequence[Piece]) -> list[Piece]:
        return [piece for piece in pieces if piece not in self.later and piece not in self._decisions.problems]

    def on_a_shared_sample(self, pieces: Sequence[Piece], members: list[int], sharing: Sharing) -> None:
        """BEAST 1 starts again on the sample of its checkpoint, and may call that generation 0."""
        among = set(members)
        for index in members:
            later, starts = pieces[index], {}
            for other, place in sharing.holders_of_first(index).items():
                if other in among:
                    starts[pieces[other]] = int(pieces[other].samples.generations[place]) - _first(later)
            step = sampling_step(later.samples.generations) if starts else 0
            fitting = [one for one in starts if not starts[one] or sampling_step(one.samples.generations) == step]
            if fitting:
                earlier = max(fitting, key=lambda piece: _first(piece) - starts[piece])
                self._join(earlier, later, "it starts on a sample that the other has", starts[earlier])

    def where_one_ends(self, pieces: Sequence[Piece]) -> None:
        by_end = sorted((piece for piece in pieces if piece not in self._next), key=_last)
        ends, earliest = list(map(_last, by_end)), min(map(_first, pieces), default=0)
        starting = defaultdict(list)
        for piece in self._waiting(pieces):
            if _first(piece) > earliest:
                starting[_first(piece), sampling_step(piece.samples.generations)].append(piece)
        for (start, step), laters in starting.items():
            ending = by_end[bisect_left(ends, start - step) : bisect_right(ends, start + step)]
            if not (earliers := [piece for piece in ending if _first(piece) < start]):
                continue
            namesakes = names.Namesakes([(piece.path, piece) for piece in earliers])
            for later in laters:
                if earlier := namesakes.nearest(later.path):
                    self._join(earlier, later, "it starts where the other ends")
                else:
                    cause = f"this file starts where each of {listing(piece.path for piece in earliers)} ends"
                    self._cannot_tell(later, cause, earliers[0])

    def by_name(self, pieces: Sequence[Piece]) -> None:
        """A checkpoint need not fall on a sample, nor near the last one that was logged."""
        namesakes = defaultdict(list)
        for piece in sorted(pieces, key=_first):
            namesakes[names.without_part(piece.path), piece.index].append(piece)
        for group in namesakes.values():
            for earlier, later in pairwise(group):
                named = names.stem(earlier.path) != names.stem(later.path)
                if named and _first(earlier) < _first(later) and self._waiting([later]) and earlier not in self._next:
                    self._join(earlier, later, "its name says so, and it starts later")

    def warn_of_late_starts(self, pieces: Sequence[Piece]) -> None:
        earlier = min((piece for piece in pieces if piece not in self._next), key=_last, default=None)
        for later in self._waiting(pieces):
            if earlier and later.source.run is None and len(earlier.samples) > 1 and _first(later) > _last(earlier):
                message = (
                    f"this starts at generation {_first(later):,}, well after {earlier.path} ends, and is taken for a "
                    f"run of its own. If it continues that one, say {run_option(earlier.path, later.path)}"
                )
                self._decisions.warn(later, message)


def end_to_end(logs: Sequence[Log]) -> Log:
    """One log of logs that the user has called one run. A log whose count starts again goes behind the one before."""
    parts: list[Part] = []
    for log in sorted(logs, key=lambda log: log.parts[0].first_generation):
        shift = 0
        if parts and log.parts[0].first_generation <= parts[-1].first_generation:
            before = parts[-1].piece.samples.generations
            shift = int(before[-1]) + parts[-1].shift + sampling_step(before) - log.parts[0].first_generation
        parts += [Part(part.piece, part.shift + shift) for part in log.parts]
    return Log(tuple(parts))


def warn_of_seams(log: Log, decisions: Decisions) -> None:
    for earlier, later in pairwise(log.parts):
        generations = earlier.piece.samples.generations + earlier.shift
        step, path = sampling_step(generations), earlier.piece.path
        replaced = len(generations) - int(np.searchsorted(generations, later.first_generation, "right"))
        own_step = sampling_step(later.piece.samples.generations)
        faults = {
            f"dropped {counted(replaced, 'sample')} of {path} that this file replaces": replaced > 0,
            f"there is a gap from generation {generations[-1]:,} in {path}; the samples are taken as evenly spaced": (
                later.first_generation - generations[-1] > max(step, own_step)
            ),
            f"the step is {own_step:,}, and {step:,} in {path}; the samples are taken as evenly spaced": (
                own_step != step and min(len(generations), len(later.piece.samples)) > 2
            ),
        }
        for text in filter(faults.__getitem__, faults):
            decisions.warn(later.piece, text)
