"""The terminal view of `shifts`."""

from typing import Any

from phylomc.errors import counted
from phylomc.model.table import Result
from phylomc.report.terminal import Part, Styled, brief


def view(result: Result[Any]) -> list[Part]:
    if "clades" in result.tables:
        return [brief(result, "clades", "Clades over the sample of trees, the most often shifted first")]
    (fit,) = result["fit"].rows()
    found = f"{counted(fit['shifts'], 'shift')} and {counted(fit['regimes'], 'regime')}"
    titles = {"shifts": "Shifts", "equivalents": "Placements that fit equally well", "model": "Model"}
    sections = [brief(result, name, title, 60) for name, title in titles.items() if len(result[name])]
    return [Styled(f"{found}; {fit['criterion']} {fit['score']:.3f}, with a {fit['root']} root", "bold"), *sections]
