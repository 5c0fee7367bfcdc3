"""The terminal view of `warm-up`."""

from typing import Any

from phylomc.model.table import Result
from phylomc.report.terminal import Part, brief


def view(result: Result[Any]) -> list[Part]:
    return [brief(result, "kernels", "Compiled")]
