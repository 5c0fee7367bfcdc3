"""The one step that every command takes from pieces to analyses."""

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylomc.model.analysis import Analysis, Decisions, Log, Piece, Run
from phylomc.model.chain import COMBINED
from phylomc.model.grouping import names
from phylomc.model.grouping.copies import leave_out_copies, leave_out_trees_of_copies
from phylomc.model.grouping.names import FOLDER_SEPARATORS
from phylomc.model.grouping.parts import joined_parts
from phylomc.model.grouping.runs import found_runs
from phylomc.model.grouping.sharing import Sharing
from phylomc.model.grouping.tree_sets import settle_tree_sets
from phylomc.model.roles import LIKELIHOOD, total_density

_GIVEN = None  # the family of all that the user named


def grouped(pieces: Sequence[Piece], tree_set: str | None = None) -> tuple[list[Analysis], Decisions]:
    """Runs keep the order in which their first files were given."""
    decisions = Decisions()
    logs: dict[str, list[Log]] = {}
    for kind in ("trace", "trees"):
        of_kind = [piece for piece in pieces if piece.kind == kind]
        sharing = Sharing([piece.samples for piece in of_kind])
        leave_out_copies(of_kind, sharing, decisions)
        if kind == "trees":
            leave_out_trees_of_copies(of_kind, decisions)
        logs[kind] = joined_parts(of_kind, sharing, decisions)
    place = {piece: index for index, piece in enumerate(pieces)}
    runs = _without_neighbours(found_runs(logs["trace"], logs["trees"], decisions), decisions)
    runs.sort(key=lambda run: min(map(place.__getitem__, run.pieces)))
    for run in runs:
        run.tree_sets.sort(key=lambda log: place[log.first])
    _name_runs(runs)
    analyses = _analyses(runs)
    home = {piece: analysis for analysis in analyses for run in analysis.runs for piece in run.pieces}
    for analysis in analyses:
        settle_tree_sets(analysis, tree_set, decisions)
    for piece, item in reversed(decisions.left_out.items()):
        if owner := home.get(piece) or next((home[source] for source in item.like if source in home), None):
            home[piece] = owner
            owner.left_out.append(item)
    for analysis in analyses:
        analysis.left_out.sort(key=lambda item: place[item.piece])
    for piece, problem in decisions.problems.items():
        if piece in home and home[piece].problem is None:
            home[piece].problem = problem
    return analyses, decisions


def _without_neighbours(runs: list[Run], decisions: Decisions) -> list[Run]:
    """A prefix also finds files whose names only start with it. They count if they belong to its runs, or if it
    found nothing else.
    """
    own = [run for run in runs if any(piece.source.found != "nearby" for piece in run.pieces)]
    for run in set(runs).difference(own) if own else ():
        for log in run.logs:
            decisions.leave_out(log, "its name starts with the prefix, but it is of none of the prefix's runs")
    return own or runs


def _name_runs(runs: Sequence[Run]) -> None:
    """After its first file. Runs whose files differ only in their extensions keep those."""
    firsts = {run: run.logs[0].first for run in runs if not run.name}
    sources = defaultdict(set)
    for piece in firsts.values():
        sources[names.chain_name(piece.path)].add(piece.source)
    taken = Counter([COMBINED, *(run.name for run in runs)])
    for run, piece in firsts.items():
        short = names.chain_name(piece.path)
        name = short if len(sources[short]) == 1 and short != COMBINED else piece.path
        in_several = [log.first.index for log in run.logs if log.first.index is not None]
        index = f"#{in_several[0]}" if in_several else ""
        taken[name + index] += 1
        run.name = name + ("" if taken[name + index] == 1 else f" ({taken[name + index]})") + index


@dataclass(frozen=True)
class _Model:
    """What the files of a run show of its model. None is what they cannot show."""

    columns: frozenset[str] | None
    taxa: frozenset[tuple[str, ...]] | None

    @staticmethod
    def of(run: Run) -> "_Model":
        columns = frozenset(name for log in run.traces if log.trace is not None for name in log.trace.names)
        taxa = frozenset(log.trees.taxa for log in run.tree_sets if log.trees is not None)
        return _Model(columns or None, taxa or None)


def _analyses(runs: list[Run]) -> list[Analysis]:
    """In a folder, runs are one analysis if they have one stem, or the same parameters and taxa."""
    families: dict[str | None, list[Run]] = defaultdict(list)
    for run in runs:
        in_folder = all(piece.source.found == "folder" for piece in run.pieces)
        families[names.family(run.logs[0].path) if in_folder else _GIVEN].append(run)
    if len(families) == 1:
        return [Analysis(_common_name(runs), runs)]
    models = {key: _Model.of(max(family, key=lambda run: len(run.logs))) for key, family in families.items()}
    completions = defaultdict(set)
    for model in models.values():
        if model.columns and model.taxa:
            completions[_Model(model.columns, None)].add(model)
            completions[_Model(None, model.taxa)].add(model)
    alike = defaultdict(list)
    for key, model in models.items():
        alike[next(iter(completions[model])) if len(completions[model]) == 1 else model].append(families[key])
    groups: list[list[Run]] = []
    for of_one_model in alike.values():
        several = [family for family in of_one_model if len(family) > 1]
        if len(several) > 1 and not _same_data(several):
            groups += of_one_model
        else:
            groups.append([run for family in of_one_model for run in family])
    order = {run: index for index, run in enumerate(runs)}
    groups = sorted((sorted(group, key=order.__getitem__) for group in groups), key=lambda group: order[group[0]])
    return [Analysis(_common_name(group), group) for group in groups]


def _same_data(families: Sequence[list[Run]]) -> bool:
    """Sets of numbered runs are mostly one per gene. They are one analysis only if their likelihoods are alike."""
    ranges = []
    for family in families:
        traces = [run.traces[0].trace for run in family if run.traces]
        later = [
            row[len(row) // 2 :]
            for trace in traces
            if trace is not None
            for name, row in zip(trace.names, trace.values, strict=True)
            if total_density(name) == LIKELIHOOD
        ]
        if not later or not np.isfinite(pooled := np.concatenate(later)).all():
            return False
        ranges.append(np.quantile(pooled, [0.1, 0.9]))
    lows, highs = np.transpose(ranges)
    return bool(lows.max() <= highs.min())


def _common_name(runs: Sequence[Run]) -> str:
    families = list(dict.fromkeys(names.family(run.logs[0].path) for run in runs))
    shared = families[0][: names.shared_start(families)]
    name = families[0] if len(families) == 1 or not os.path.basename(shared) else shared
    return name.rstrip("._- " + FOLDER_SEPARATORS) or runs[0].name
