"""The terminal view of `rate-test`."""

from typing import Any

from phylomc.model.table import Result
from phylomc.report.terminal import DOUBTFUL, Part, brief


def view(result: Result[Any]) -> list[Part]:
    title = "Posterior predictive test; a p-value near 0 means rate variation that the model lacks"
    return [brief(result, "test", title, row_style=lambda row: DOUBTFUL * (row["p_value"] < 0.05))]
