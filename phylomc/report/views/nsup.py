"""The terminal view of `nsup`: the diagnosis in words, and the worst splits."""

import math
from typing import Any

from phylomc.model.table import Result
from phylomc.report.terminal import BAD, DOUBTFUL, GOOD, Part, Styled, brief

_STYLES = {"different modes": BAD, "runs agree": GOOD}


def view(result: Result[Any]) -> list[Part]:
    (row,) = result["nsup"].rows()
    least = "unbounded" if math.isinf(row["min_nsup"]) else f"{row['min_nsup']:,.1f}"
    figure = "" if math.isnan(row["min_nsup"]) else f": the least n_sup of {row['chains']} runs is {least}"
    parts: list[Part] = [Styled(f"{row['diagnosis'].capitalize()}{figure}.", _STYLES.get(row["diagnosis"], DOUBTFUL))]
    return [*parts, row["explanation"], *([brief(result, "splits", "Worst splits", 8)] if figure else [])]
