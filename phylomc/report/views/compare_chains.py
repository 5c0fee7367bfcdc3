"""The terminal view of `compare-chains`: the summary, then what differs most."""

import math
from typing import Any

from phylomc.model.table import Result
from phylomc.report.terminal import DOUBTFUL, Part, brief

_HIGH_RHAT = 1.01


def view(result: Result[Any]) -> list[Part]:
    parts: list[Part] = [brief(result, "summary", "Agreement between runs")]
    if "pairs" in result.tables:
        parts.append(brief(result, "pairs", "Pairs of runs", 10))
    if "differences" in result.tables and len(result["differences"]):
        order = [-abs(value) for value in result["differences"]["difference"]]
        title = "Largest differences in split probability"
        parts.append(brief(result, "differences", title, 5, order, lambda row: DOUBTFUL * row["different"]))
    if "parameters" in result.tables:
        order = [0 if math.isnan(value) else -value for value in result["parameters"]["rhat"]]
        title = "Parameters, highest R-hat first"
        parts.append(
            brief(result, "parameters", title, 10, order, lambda row: DOUBTFUL * (row.get("rhat", 0) > _HIGH_RHAT))
        )
    return parts
