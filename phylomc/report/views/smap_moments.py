"""The terminal view of `smap-moments`."""

from typing import Any

from phylomc.model.table import Result
from phylomc.report.terminal import Part, brief


def view(result: Result[Any]) -> list[Part]:
    if result["summary"]["samples"][0] > 1:
        return [brief(result, "summary", "Moments over the posterior sample (for each tree: --table moments)")]
    return [brief(result, name, name.capitalize()) for name in ("moments", "covariances") if len(result[name])]
