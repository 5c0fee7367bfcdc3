"""The terminal view of `conservation`."""

from typing import Any

import numpy as np

from phylomc.model.table import Result
from phylomc.report.terminal import Part, brief

_MOST_ROWS = 20


def view(result: Result[Any]) -> list[Part]:
    columns = result["tests"].columns
    if len(result["tests"]) <= _MOST_ROWS:
        return [brief(result, "tests", "Tests")]
    order = np.nan_to_num(np.minimum(columns["p_conserved"], columns["p_accelerated"]), nan=2).tolist()
    return [brief(result, "tests", "Tests, the smallest p-values first", _MOST_ROWS, order)]
