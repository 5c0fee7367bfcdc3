"""The simulation of section 2.7 of Khabbazian (2016). Rewrites the table of docs/shifts.md."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.data import birth_tree, shifted_traits
from benchmarks.harness import markdown, publish
from phylomc.model.traits import Traits
from phylomc.shifts.problem import prepared
from phylomc.shifts.search import Search

REPLICATES, COUNTS = 100, (0, 3, 7, 17)
# A name, the criterion, whether to search locally, and whether to discard shifts that come with a warning.
METHODS = [
    ("`pbic`", "pbic", True, False),
    ("`pbic`, if no warning", "pbic", True, True),
    ("`pbic`, lasso only", "pbic", False, False),
    *((f"`{criterion}`", criterion, True, False) for criterion in ("bic", "mbic", "aicc")),
]
TREE = birth_tree(np.random.default_rng(60), 60)


def trial(task):
    """For each method: the shifts found, and how many of them are true or equivalent to a true one."""
    traits, count, _ = task
    values, shifts = shifted_traits(np.random.default_rng(task), TREE, traits, count)
    data, truth = Traits("", TREE.tip_names, tuple(map(str, range(traits))), values), set(map(TREE.taxa_below, shifts))
    results = []
    for _, criterion, local, heed in METHODS:
        search = Search(prepared(TREE, "", data, criterion, "fixed", "none", print))
        fit = search.run(local)
        if heed and search.may_be_chance(fit):
            fit = search.likelihood.fit(())
        places = [*zip(fit.shifts, fit.shifts, strict=True), *search.equivalents(fit)]
        hits = [(node, place) for node, place in places if search.problem.tree.taxa_below(place) in truth]
        results.append((len(fit.shifts), min(len({node for node, _ in hits}), len({place for _, place in hits}))))
    return results


def one_shift_wins(replicate):
    """Whether, on four traits with no shift, pBIC ranks some single shift above none. No search is involved."""
    values, _ = shifted_traits(np.random.default_rng((4, 0, replicate)), TREE, 4, 0)
    problem = prepared(TREE, "", Traits("", TREE.tip_names, tuple("abcd"), values), "pbic", "fixed", "none", print)
    fit = Search(problem).likelihood.fit
    return min(fit((node,)).score for node in range(len(TREE) - 1)) < fit(()).score


def main():
    rows = []
    with ProcessPoolExecutor() as pool:
        for traits in (1, 4):
            columns = []
            for count in COUNTS:
                found, true = np.mean(
                    list(pool.map(trial, [(traits, count, i) for i in range(REPLICATES)], chunksize=5)), axis=0
                ).T
                columns.append(
                    [
                        f"{t / count:.2f} / {t / f:.2f}" if count else f"{f:.2f}"
                        for f, t in zip(found, true, strict=True)
                    ]
                )
            names = [name for name, *_ in METHODS]
            rows += [[traits, *cells] for cells in zip(names, *columns, strict=True)]
    header = [
        "traits",
        "criterion",
        "false shifts, with none true",
        *(f"{count} shifts: recall / precision" for count in COUNTS[1:]),
    ]
    wins = sum(map(one_shift_wins, range(REPLICATES)))
    floor = (
        f"Trying every branch, `pbic` ranks one shift above none in {wins} of the four-trait data sets with no shift."
    )
    publish("shifts.md", "study", f"{markdown(header, rows)}\n{floor}\n")


if __name__ == "__main__":
    main()
