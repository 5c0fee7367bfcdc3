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
    titles = {
        "shifts": "Shifts",
        "equivalents": "Placements that fit equally well",
        "model": "Model",
        "correlations": "Correlations of the traits' changes",
    }
    sections = [brief(result, name, title, 60) for name, title in titles.items() if len(result.tables.get(name, ()))]
    if fit["confirmed"] is not None and (fit["criterion"] != "fdr" or fit["confirmed"] < fit["shifts"]):
        found += f", and fdr confirms {fit['confirmed'] or 'none'} of the shifts"
    score = f"{fit['criterion']} {fit['score']:.3f}" + (f" + {fit['surcharge']:.3f}" if fit["surcharge"] else "")
    return [Styled(f"{found}; {score}, with a {fit['root']} root", "bold"), *sections]
