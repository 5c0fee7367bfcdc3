"""`shifts`: adaptive shifts on one tree, or on a posterior sample of trees."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

from phylomc import choices
from phylomc.api.account import Account
from phylomc.api.loading import Loading, Path, Sources, as_list
from phylomc.api.trees import load_trees
from phylomc.errors import InputError, UsageError, check_choice, check_counts
from phylomc.formats.tables.traits import read_traits
from phylomc.model.names import node_named
from phylomc.model.table import Result, Table
from phylomc.shifts.bootstrap import support
from phylomc.shifts.problem import Problem, matched, prepared
from phylomc.shifts.results import CladeRow, Finding, clade_rows
from phylomc.shifts.search import Search


def find_shifts(
    tree: Sources,
    traits: Path,
    *,
    trait: str | Sequence[str] = (),
    criterion: str = "pbic",
    root: str = "fixed",
    max_shifts: int | None = None,
    shift: str | Sequence[str] = (),
    local_search: bool = True,
    convergent: bool = False,
    bootstrap: int = 0,
    measurement_error: str = "none",
    trees: int = 100,
    seed: int = 1,
    **loading: Unpack[Loading],
) -> Result[Finding | None]:
    """Shifts in the optimum of continuous traits.

    Tables: `shifts`, `fit`, `model`, `profile`, `equivalents`, `tips`; for a sample of trees, `clades`.
    """
    check_choice("criterion", criterion, choices.CRITERIA)
    check_choice("root", root, choices.ROOTS)
    check_choice("measurement_error", measurement_error, choices.MEASUREMENT_ERRORS)
    check_counts(trees=trees)
    if shift and bootstrap:
        raise UsageError("--bootstrap repeats the search, and --shift asks for none; choose one")
    loaded = load_trees(tree, **loading)
    samples = [chain.trees for chain in loaded.chains if chain.trees is not None]
    places = [(sample, index) for sample in samples for index in range(len(sample))]
    account = Account(loaded.inputs, loaded.warnings)
    reading, tips = account.reading(traits, "traits"), samples[0].taxa
    data = matched(
        read_traits(reading, tips, as_list(trait), measurement_error == "known"), tips, reading.warnings.append
    )
    count = min(trees, len(places))
    problems = [
        prepared(sample.tree(index), sample.path, data, criterion, root, measurement_error, reading.warnings.append)
        for sample, index in (places[step * len(places) // count] for step in range(count))
    ]
    inputs, warnings = account.inputs, list(dict.fromkeys(account.warnings))

    if any(item.samples for item in loaded.inputs):
        if shift or convergent or bootstrap:
            raise UsageError("--shift, --convergent and --bootstrap need a single tree, and this is a sample of trees")
        findings = loaded.workers.spread(partial(_searched, max_shifts, local_search), problems, "Trees")
        findings[0].warn_of_correlation(warnings.append)
        return Result({"clades": Table.of(CladeRow, clade_rows(findings))}, inputs, warnings, None)

    (problem,) = problems
    search = Search(problem, len(shift) if shift else max_shifts)
    nodes = [node_named(problem.tree, text, "--shift") for text in as_list(shift)]
    fit = search.likelihood.fit(tuple(sorted(nodes))) if nodes else search.run(local_search)
    if fit is None or len(nodes) > search.most:
        cause = (
            "--shift: these shifts cannot be told apart, since one is on the root, is repeated or leaves too few tips"
        )
        raise InputError(cause, remedy="Every regime, the root's too, must reach a tip.")
    if not nodes and 0 < len(fit.shifts) == search.most:
        warnings.append(f"the best model has the most shifts allowed, {search.most}; the criterion may be overfitting")
    if not nodes and search.may_be_chance(fit):
        warnings.append("these shifts may all be chance: pbic is lenient with several traits, and bic prefers none")
    supports = (
        support(problem, fit, max_shifts, local_search, bootstrap, seed, loaded.workers)
        if bootstrap and fit.shifts
        else None
    )
    if convergent and fit.shifts:
        from phylomc.shifts.convergent import Convergence

        fit = Convergence(search.likelihood, fit).best()
    finding = Finding(problem, fit, supports)
    finding.warn_of_correlation(warnings.append)
    warnings += [
        f"{row.trait}: {row.note}" for row in finding.model_rows() if row.note and "lower" in row.note and fit.shifts
    ]
    return Result(finding.tables(search), inputs, warnings, finding)


def _searched(most: int | None, local: bool, problem: Problem) -> Finding:
    return Finding(problem, Search(problem, most).run(local))
