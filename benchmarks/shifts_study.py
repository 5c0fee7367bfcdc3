"""The simulation of section 2.7 of Khabbazian (2016), also with correlated traits and fossils.

Rewrites the table of docs/shifts.md.
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.data import birth_tree, shifted_traits
from benchmarks.harness import markdown, publish
from phylomc.model.traits import Traits
from phylomc.model.tree import Tree
from phylomc.shifts.confirmation import confirmed
from phylomc.shifts.problem import ModelOptions, prepared
from phylomc.shifts.search import Search

REPLICATES, COUNTS = 100, (0, 3, 7, 17)
LIVING = birth_tree(np.random.default_rng(60), 60)
_ENDS_EARLY = LIVING.is_tip & (np.random.default_rng(60).random(len(LIVING)) < 1 / 3)
FOSSILS = Tree(LIVING.parent, LIVING.length * np.where(_ENDS_EARLY, 0.5, 1), LIVING.names)
_USUAL = ("pbic", "pbic confirmed", "fdr")
# The tree, the number of traits, their correlation, and the methods.
SETTINGS = {
    "1": (LIVING, 1, 0, ("pbic", "pbic lasso", "fdr", "bic", "mbic", "aicc")),
    "4": (LIVING, 4, 0, (*_USUAL, "pbic lasso", "bic", "mbic", "aicc")),
    "4, correlated 0.8": (LIVING, 4, 0.8, _USUAL),
    "4, correlated 0.8, fossils": (FOSSILS, 4, 0.8, _USUAL),
}
VARIANTS = {"": "", "lasso": ", lasso only", "confirmed": ", confirmed only"}


def trial(task):
    """For each method: the shifts found, and how many of them are true or equivalent to a true one."""
    setting, count, replicate = task
    tree, traits, correlation, methods = SETTINGS[setting]
    rng = np.random.default_rng((traits, count, replicate))
    values, shifts = shifted_traits(rng, tree, traits, count, correlation=correlation)
    data, truth = Traits("", tree.tip_names, tuple(map(str, range(traits))), values), set(map(tree.taxa_below, shifts))

    def problem(criterion):
        return prepared(tree, "", data, ModelOptions(criterion, fossils=tree is FOSSILS), print)

    results = []
    for criterion, _, variant in (method.partition(" ") for method in methods):
        search = Search(problem(criterion))
        fit = search.run(variant != "lasso")
        found = fit.shifts
        if variant == "confirmed":
            found = [node for node, holds in confirmed(search, fit, problem("fdr"), None).items() if holds]
        places = [*zip(fit.shifts, fit.shifts, strict=True), *search.equivalents(fit)]
        hits = [(node, at) for node, at in places if node in found and search.problem.tree.taxa_below(at) in truth]
        results.append((len(found), min(len({node for node, _ in hits}), len({at for _, at in hits}))))
    return results


def main():
    rows = []
    with ProcessPoolExecutor() as pool:
        for setting, (*_, methods) in SETTINGS.items():
            columns = []
            for count in COUNTS:
                tasks = [(setting, count, replicate) for replicate in range(REPLICATES)]
                means = np.mean(list(pool.map(trial, tasks, chunksize=5)), axis=0)
                columns.append(
                    [f"{true / count:.2f} / {true / found:.2f}" if count else f"{found:.2f}" for found, true in means]
                )
            names = [f"`{name}`{VARIANTS[variant]}" for name, _, variant in (m.partition(" ") for m in methods)]
            rows += [[setting, *cells] for cells in zip(names, *columns, strict=True)]
    header = ["traits", "criterion", "false shifts, with none true", *(f"{count} shifts" for count in COUNTS[1:])]
    publish("shifts.md", "study", markdown(header, rows))


if __name__ == "__main__":
    main()
