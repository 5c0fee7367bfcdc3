"""Which logs one run wrote: its main trace, its further traces and its tree sets."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from phylomc.errors import InputError, listing
from phylomc.model.analysis import Decisions, Log, Part, Run
from phylomc.model.grouping import names
from phylomc.model.grouping.evidence import Evidence, Lookup, contradicts, span_alike
from phylomc.model.grouping.parts import end_to_end, run_option, warn_of_seams
from phylomc.model.grouping.tree_sets import runs_of_trees_alone
from phylomc.model.roles import LIKELIHOOD, POSTERIOR, total_density
from phylomc.model.trace import Trace

_NAME_OF_A_SET = re.compile(r"gene|locus|species|partition|tree", re.I)
_FEW_ENOUGH_TO_TRY = 50


@dataclass(frozen=True)
class _Namesake:
    """A trace whose name another file's starts with: by which of its parts, and with what behind it."""

    main: Log
    part: Part
    rest: str


def _trace(log: Log) -> Trace:
    assert log.trace is not None
    return log.trace


def _rank(log: Log) -> tuple[int, int]:
    """The main trace of a run has its posterior or its likelihood, and the shortest name."""
    kinds = set(map(total_density, _trace(log).names))
    return -2 * (POSTERIOR in kinds) - (LIKELIHOOD in kinds), len(names.stem(log.path))


def _folder(log: Log) -> str:
    return os.path.dirname(os.path.normpath(log.path))


def found_runs(traces: Sequence[Log], trees: Sequence[Log], decisions: Decisions) -> list[Run]:
    finder = _Finder(traces, decisions)
    finder.add_traces()
    strays = finder.add_trees(trees)
    finder.join_by_parts_of_the_trace()
    return [*finder.runs, *runs_of_trees_alone(strays, decisions)]


class _Finder:
    def __init__(self, traces: Sequence[Log], decisions: Decisions) -> None:
        self.runs: list[Run] = []
        self._decisions, self._traces = decisions, self._with_given_runs_joined(traces, decisions)
        self._evidence = cache(Evidence)
        self._lookup = Lookup(list(map(self._evidence, self._traces)))
        self._run_of: dict[Log, Run] = {}
        self._given: dict[str, Run] = {}
        self._named_after: dict[Log, _Namesake] = {}
        self._confirmed: set[Run] = set()
        self._by_stem: dict[tuple[str, int], list[tuple[Log, Part]]] = defaultdict(list)
        self._by_place: dict[tuple[str | None, int | None], list[Log]] = defaultdict(list)
        self._namesakes_at = cache(lambda place: names.Namesakes([(log.path, log) for log in self._by_place[place]]))

    @staticmethod
    def _with_given_runs_joined(traces: Sequence[Log], decisions: Decisions) -> list[Log]:
        groups = defaultdict(list)
        for log in traces:
            given = log.first.source.run
            groups[log if given is None else (given, log.first.index, log.first.subject)].append(log)
        joined = []
        for logs in groups.values():
            joined.append(logs[0] if len(logs) == 1 else end_to_end(logs))
            if len(logs) > 1:
                warn_of_seams(joined[-1], decisions)
        return joined

    def _given_run(self, log: Log) -> Run | None:
        name, index = log.first.source.run, log.first.index
        if name is None:
            return None
        name += "" if index is None else f"#{index}"
        if name not in self._given:
            self._given[name] = Run(name=name)
            self.runs.append(self._given[name])
        for part in log.parts:
            self._decisions.explain(part.piece, "--run says so")
        return self._given[name]

    def _namesakes(self, log: Log) -> Iterator[_Namesake]:
        """Those in the same folder, and then those anywhere that are alone in having the name."""
        index, owners = log.first.index or 0, list(names.owner_stems(log.path))
        for owner, rest in owners:
            yield from (_Namesake(main, part, rest) for main, part in self._by_stem.get((owner, index), ()))
        for owner, rest in () if (_folder(log), None) in self._by_place else owners:
            if len(elsewhere := self._by_stem.get(("*" + os.path.basename(owner), index), ())) == 1:
                yield from (_Namesake(main, part, rest) for main, part in elsewhere)

    def _place(self, log: Log) -> tuple[str | None, int | None]:
        """Where its trace would be: in its folder, if that has any, and with its run's number, if any has that."""
        folder = _folder(log) if (_folder(log), None) in self._by_place else None
        number = names.run_number(log.path)
        has_number = (folder, number) in self._by_place or names.run_number(log.path, spelled_out=True) is not None
        return folder, number if has_number else None

    def _index(self, main: Log) -> None:
        for part in main.parts:
            stem = names.stem(part.piece.path)
            for key in (stem, "*" + os.path.basename(stem)):
                self._by_stem[key, part.piece.index or 0].append((main, part))
        for folder in (None, _folder(main)):
            for number in {None, names.run_number(main.path)}:
                self._by_place[folder, number].append(main)

    def add_traces(self) -> None:
        subjects: set[object] = set()
        for log in sorted(self._traces, key=_rank):
            run = self._given_run(log)
            if run is None and subjects - {log.first.subject}:
                run = self._run_of_second_trace(log)
            if run is None:
                self.runs.append(run := Run())
            if not run.traces:
                self._index(log)
                subjects.add(log.first.subject)
                subjects = set(list(subjects)[:2])  # all that is asked is whether there is another
            run.traces.append(log)
            self._run_of[log] = run

    def _may_be_second(self, log: Log, main: Log, part: Part | None = None) -> bool:
        if main not in self._run_of or main.first.subject == log.first.subject:
            return False
        if part is not None and part is not main.parts[0] and len(log.parts) == 1:
            return not contradicts(_trace(Log((Part(part.piece),))), _trace(log))
        others = [
            other for other in self._run_of[main].traces if other not in self._named_after or len(main.parts) == 1
        ]
        return not any(contradicts(_trace(other), _trace(log)) for other in [main, *others])

    def _run_of_second_trace(self, log: Log) -> Run | None:
        for namesake in self._namesakes(log):
            if self._may_be_second(log, namesake.main, namesake.part):
                self._named_after[log] = namesake
                return self._second_of(log, namesake.main, "its name starts alike, and it has other columns")
        for main in self._lookup.confirming(self._evidence(log)):
            if self._may_be_second(log, main):
                return self._second_of(log, main, "it has the same samples, with other columns")
        if POSTERIOR in map(total_density, _trace(log).names):
            return None
        mains = self._by_place.get(self._place(log), [])
        if len(mains) > _FEW_ENOUGH_TO_TRY or (self._place(log)[0] is None and log.first.source.found == "folder"):
            return None
        fuller = [main for main in mains if _rank(main)[0] < _rank(log)[0]]
        fitting = [main for main in fuller if span_alike(main, log) and self._may_be_second(log, main)]
        if nearest := names.Namesakes([(main.path, main) for main in fitting]).nearest(log.path):
            return self._second_of(log, nearest, "it has the same generations, and other columns")
        if fitting:
            cause = f"this seems to be a second log of one of {listing(main.path for main in fitting)}"
            remedy = f"Say which files make each run, as in {run_option(fitting[0].path, log.path)}."
            self._decisions.problems[log.first] = InputError(cause, log.path, remedy=remedy)
        return None

    def _second_of(self, log: Log, main: Log, evidence: str) -> Run:
        self._decisions.explain(log.first, f"a second log of the run of {main.path}: {evidence}")
        return self._run_of[main]

    def add_trees(self, trees: Sequence[Log]) -> list[Log]:
        """Returns those that have no trace."""
        plain = {(names.stem(log.path), log.first.index) for log in trees}
        strays = [log for log in trees if not self._add_by_name_or_content(log, plain)]
        recurring = Counter(os.path.basename(log.path) for log in strays)
        homes = {log: self._home_of_stray(log) for log in strays}
        strangers = Counter(homes.values())
        for log, main in homes.items():
            is_one_of_a_set = strangers[main] > 1 or recurring[os.path.basename(log.path)] > 1
            if main is None or not self._takes_in(main, log, is_one_of_a_set):
                homes[log] = None
        for log, main in homes.items():
            if main is not None:
                self._add_trees(log, main, "it stands beside it, over the same generations")
        return [log for log, main in homes.items() if main is None]

    def _add_trees(self, log: Log, main: Log, evidence: str) -> None:
        self._run_of[main].tree_sets.append(log)
        self._decisions.explain(log.first, f"trees of the run of {main.path}: {evidence}")

    def _add_by_name_or_content(self, log: Log, stems_of_trees: set[tuple[str, int | None]]) -> bool:
        namesakes = list(self._namesakes(log))
        if run := self._given_run(log):
            run.tree_sets.append(log)
            for namesake in [one for one in namesakes if self._run_of[one.main] is run][:1]:
                self._named_after[log] = namesake
            return True
        # Beside x.log and x.trees, x.2.trees is a second run. Without x.trees it is a partition.
        namesakes = [
            one
            for one in namesakes
            if not (one.rest.isdecimal() and (names.stem(one.main.path), log.first.index) in stems_of_trees)
        ]
        evidence = self._evidence(log)
        confirmed = [one for one in namesakes if evidence.confirms(self._evidence(one.main))]
        agreeing = "the heights, lengths or densities that both have agree"
        if not confirmed and (mains := self._lookup.confirming(evidence)):
            main = names.Namesakes([(main.path, main) for main in mains]).nearest(log.path) or mains[0]
            self._add_trees(log, main, agreeing)
            self._confirmed.add(self._run_of[main])
            return True
        if not confirmed and (not namesakes or sum(one.rest == namesakes[0].rest for one in namesakes) > 1):
            return False
        self._named_after[log] = namesake = (confirmed or namesakes)[0]
        self._add_trees(log, namesake.main, f"the names match, and {agreeing}" if confirmed else "the names match")
        if confirmed:
            self._confirmed.add(self._run_of[namesake.main])
        return True

    def _home_of_stray(self, log: Log) -> Log | None:
        place = self._place(log)
        if place not in self._by_place or (place[0] is None and log.first.source.found == "folder"):
            return None
        main = self._namesakes_at(place).nearest(log.path)
        return main if main is not None and span_alike(main, log) else None

    def _takes_in(self, main: Log, log: Log, is_one_of_a_set: bool) -> bool:
        """Whether trees that neither name nor content ties to a trace are another tree set of its run, as gene trees
        are, and not a run whose own trace is missing.
        """
        run = self._run_of[main]
        own_trees = [one for one in run.tree_sets if one in self._named_after and not self._named_after[one].rest]
        if own_trees and names.are_siblings(main.path, log.path):
            return False
        if _NAME_OF_A_SET.search(os.path.basename(names.stem(log.path))) and not names.are_siblings(
            main.path, log.path
        ):
            return True
        if own_trees:
            return is_one_of_a_set and names.run_number(log.path) is None
        return run in self._confirmed or not self._evidence(main).measures_trees or self._is_alone_in_folder(main, log)

    def _is_alone_in_folder(self, main: Log, log: Log) -> bool:
        """As where each run has a folder of its own."""
        others = len(self._by_place[None, None]) > 1 or log.first.source.found == "folder"
        return others and self._by_place.get((_folder(log), None)) == [main]

    def join_by_parts_of_the_trace(self) -> None:
        """Logs that are named after the parts of their run's trace have the same parts."""
        for run in self.runs:
            if run.traces and len(run.traces[0].parts) > 1:
                run.traces[1:] = self._joined_like_the_trace(run.traces[1:])
                run.tree_sets = self._joined_like_the_trace(run.tree_sets)
            run.traces[1:] = [log for log in run.traces[1:] if self._is_dense_enough(log, run.traces[0])]

    def _joined_like_the_trace(self, logs: list[Log]) -> list[Log]:
        groups = defaultdict(list)
        for log in logs:
            namesake = self._named_after.get(log)
            groups[(namesake.rest, log.first.subject) if namesake else log].append(log)
        joined = []
        for group in groups.values():
            shifts = [self._named_after[log].part.shift if log in self._named_after else 0 for log in group]
            parts = [
                Part(part.piece, part.shift + shift)
                for log, shift in zip(group, shifts, strict=True)
                for part in log.parts
            ]
            distinct = len({part.first_generation for part in parts}) == len(parts)
            joined += [Log(tuple(sorted(parts, key=lambda part: part.first_generation)))] if distinct else group
        return joined

    def _is_dense_enough(self, log: Log, main: Log) -> bool:
        """Columns go side by side on the generations that all have, which must not thin the main trace."""
        if np.isin(_trace(main).generations, _trace(log).generations).mean() >= 0.9:
            return True
        reason = f"a second log with fewer generations than {main.path}; check it on its own"
        self._decisions.leave_out(log, reason, (main.first,), unchecked=True)
        return False
