"""The tree sets of runs: which they are where no trace says so, what they are called, and which count."""

import os
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from phylomc.errors import InputError, listing
from phylomc.model.analysis import Analysis, Decisions, Log, Run
from phylomc.model.grouping import names
from phylomc.model.roles import POSTERIOR, total_density
from phylomc.model.trace import LOGGED_DENSITY, TREE_LENGTH

_FIRST_SAMPLES = 8
NOT_CHOSEN = "not of the set that --tree-set chose"
_UNNAMED = "main"


def runs_of_trees_alone(logs: Sequence[Log], decisions: Decisions) -> list[Run]:
    """Each log is a run, unless names or logged densities show that one run wrote several."""
    runs: dict[object, Run] = {}
    keys = _runs_by_name(logs)
    with_density: dict[bytes, Log] = {}
    for log in logs:
        reason = "the names of the files say so"
        if (densities := _first_densities(log)) is not None:
            other = with_density.setdefault(densities, log)
            if other is not log and not _same_lengths(log, other):
                keys[log], reason = keys.setdefault(other, names.chain_name(other.path)), "it has the same densities"
        if log in keys:
            decisions.explain(log.first, f"a tree set of the run {keys[log]}: {reason}")
    for log in logs:
        runs.setdefault((keys[log], log.first.index) if log in keys else log, Run()).tree_sets.append(log)
    for run in runs.values():
        if len(run.tree_sets) > 1:
            index = run.tree_sets[0].first.index
            run.name = keys[run.tree_sets[0]] + ("" if index is None else f"#{index}")
    return list(runs.values())


def _runs_by_name(logs: Sequence[Log]) -> dict[Log, str]:
    by_stem = {names.stem(log.path): log for log in logs}
    keys = {log: key for log in logs if (key := names.run_of_tree_set(log.path))}
    # As in try1/species.trees and flu2-ha.trees: every set is there for every run.
    for separators in (names.FOLDER_SEPARATORS, "._-"):
        cells = {log: _cut_at_last(names.stem(log.path), separators) for log in logs if log not in keys}
        cells = {log: (run, own) for log, (run, own) in cells.items() if run and _may_name_a_set(log, run, own)}
        runs_with = Counter(own for _, own in set(cells.values()))
        sets_of = Counter(run for run, own in set(cells.values()) if runs_with[own] > 1)
        keys |= {log: run for log, (run, _) in cells.items() if sets_of[run] > 1}
    for log in logs:  # the same trees again, with other annotations
        for owner, rest in names.owner_stems(log.path):
            named = rest.isalpha() and "copy" not in rest.lower()
            if named and owner in by_stem and log not in keys and _same_topologies(log, by_stem[owner]):
                keys[log] = keys.setdefault(by_stem[owner], owner)
    return keys


def _cut_at_last(stem: str, separators: str) -> tuple[str, str]:
    at = max(stem.rfind(separator) for separator in separators)
    return stem[: max(at, 0)], stem[at + 1 :]


def _may_name_a_set(log: Log, run: str, own: str) -> bool:
    in_folder = run == os.path.dirname(names.stem(log.path))
    numbered = names.run_number(own + ".trees") is not None or (in_folder and names.run_number(log.path) is not None)
    return len(own) > 1 and not numbered and (in_folder or run[-1].isdecimal())


def _first_densities(log: Log) -> bytes | None:
    assert log.trees is not None
    for trace in (log.trace, log.trees.measures):
        for name in () if trace is None else trace.names:
            if trace is not None and (name == LOGGED_DENSITY or total_density(name) == POSTERIOR):
                values = trace[name][:_FIRST_SAMPLES]
                if len(np.unique(values[np.isfinite(values)])) == _FIRST_SAMPLES:
                    return values.tobytes()
    return None


def _same_lengths(log: Log, other: Log) -> bool:
    ours, theirs = (one.trees and one.trees.measures for one in (log, other))
    first = slice(_FIRST_SAMPLES)
    return bool(ours and theirs and np.allclose(ours[TREE_LENGTH][first], theirs[TREE_LENGTH][first]))


def _same_topologies(log: Log, other: Log) -> bool:
    """As far as both go. Trees that never change show nothing."""
    ours, theirs = log.trees, other.trees
    if ours is None or theirs is None or log.first.subject != other.first.subject:
        return False
    both = slice(min(len(ours), len(theirs)))
    if 10 * both.stop < 9 * max(len(ours), len(theirs)) or (ours.generations[both] != theirs.generations[both]).any():
        return False
    return np.array_equal(ours.topology_keys()[both], theirs.topology_keys()[both])


def settle_tree_sets(analysis: Analysis, chosen: str | None, decisions: Decisions) -> None:
    """Name the sets alike in all runs, and keep the chosen one, or else those that differ in their topologies."""
    runs = [run for run in analysis.runs if run.tree_sets]
    _name_sets(runs, decisions)
    known = list(dict.fromkeys(name for run in runs for name in run.set_names))
    if chosen is not None and runs and known != [""]:
        if chosen not in known:
            cause, remedy = f"there is no tree set {chosen!r}", f"The sets are {listing(known, 20)}."
            decisions.problems[runs[0].tree_sets[0].first] = InputError(cause, analysis.name, remedy=remedy)
            return
        unwanted = dict.fromkeys(set(known) - {chosen}, NOT_CHOSEN)
    elif chosen is not None and runs and not any(chosen in os.path.basename(run.tree_sets[0].path) for run in runs):
        cause, remedy = f"there is no tree set {chosen!r}", "Each run has only one, so leave --tree-set out."
        decisions.problems[runs[0].tree_sets[0].first] = InputError(cause, analysis.name, remedy=remedy)
        return
    else:
        unwanted = _repeated_sets(runs, known)
    one_left = len(known) - len(unwanted) == 1
    for run in runs:
        sets = dict(zip(run.set_names, run.tree_sets, strict=True))
        for name in [name for name in sets if name in unwanted]:
            decisions.leave_out(sets.pop(name), unwanted[name], (runs[0].logs[0].first,))
        run.set_names, run.tree_sets = ["" if one_left else name for name in sets], list(sets.values())
    analysis.runs = [run for run in analysis.runs if run.logs]


def _name_sets(runs: Sequence[Run], decisions: Decisions) -> None:
    fullest = max(runs, key=lambda run: len(run.tree_sets), default=None)
    if fullest is None or len(fullest.tree_sets) == 1:
        for run in runs:
            run.set_names = [""]
        return
    fullest.set_names = known = _own_names(fullest)
    for run in runs:
        run.set_names = _own_names(run)
        if not set(run.set_names) <= set(known):
            run.set_names = [
                _known_name(log, known) or own for log, own in zip(run.tree_sets, run.set_names, strict=True)
            ]
        matched = len(set(run.set_names)) == len(run.set_names) and not set(run.set_names).isdisjoint(known)
        if not matched and run.tree_sets[0].first.source.run is not None:
            run.set_names = known[: len(run.tree_sets)]
        elif not matched:
            run.set_names = _own_names(run)
            cause = f"the names do not show which tree sets of this run are {listing(known)} of {fullest.name}"
            remedy = "Give each run as --run NAME=FILE,FILE, with the tree files in the same order."
            decisions.problems[run.tree_sets[0].first] = InputError(cause, run.tree_sets[0].path, remedy=remedy)


def _own_names(run: Run) -> list[str]:
    own = names.distinguishing([log.path for log in run.tree_sets])
    if len(set(own)) < len(own):
        own = [os.path.basename(log.path) for log in run.tree_sets]
    if len(set(own)) < len(own):
        own = [str(number) for number in range(1, len(own) + 1)]
    return [name or _UNNAMED for name in own]


def _known_name(log: Log, known: Sequence[str]) -> str | None:
    stem = os.path.basename(names.stem(log.path))
    return max((name for name in known if name in stem), key=len, default=None)


def _repeated_sets(runs: Sequence[Run], known: list[str]) -> dict[str, str]:
    """The sets that have, in every run, the topologies of another. Trees in time are kept before others."""
    order = sorted(known, key=lambda name: ("subst" in name, name != _UNNAMED))
    repeats: dict[str, set[str]] = defaultdict(set)
    for run in runs if len(known) > 1 else ():
        sets = dict(zip(run.set_names, run.tree_sets, strict=True))
        starting_with: dict[bytes, str] = {}
        for name in filter(sets.__contains__, order):
            trees = sets[name].trees
            assert trees is not None
            first = starting_with.setdefault(trees.take(slice(4 * _FIRST_SAMPLES)).topology_keys().tobytes(), name)
            repeats[name].add(first if _same_topologies(sets[name], sets[first]) else name)
    return {
        name: f"a repeat of the topologies of the set {min(firsts)!r}"
        for name, firsts in repeats.items()
        if len(firsts) == 1 and name not in firsts
    }
