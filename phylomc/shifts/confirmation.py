"""Whether `fdr`, which allows for several correlated traits, finds the shifts that another criterion chose."""

from phylomc.shifts.likelihood import Fit
from phylomc.shifts.problem import Problem
from phylomc.shifts.search import Search


def confirmed(search: Search, fit: Fit, joint: Problem, most: int | None) -> dict[int, bool]:
    """By shift: whether some equivalent placement of it is one of a shift that `fdr` finds in `joint`.

    That problem may lack some tips, so clades are compared on those that it has. A shift with none of them is left out.
    """
    judge, tips = Search(joint, most), set(joint.tree.tip_names)
    found = {frozenset(joint.tree.taxa_below(node)) for node in judge.placements(judge.run())}
    verdicts: dict[int, bool] = {}
    for shift, place in [*zip(fit.shifts, fit.shifts, strict=True), *search.equivalents(fit)]:
        clade = frozenset(search.problem.tree.taxa_below(place)) & tips
        if clade and (shift == place or shift in verdicts):
            verdicts[shift] = verdicts.get(shift, False) or clade in found
    return verdicts
