"""The terminal view of `rds-sim`."""

from typing import Any

from phylomc.model.table import Result
from phylomc.report.terminal import Part, brief


def view(result: Result[Any]) -> list[Part]:
    titles = {"network": "Network", "summary": "Simulation", "theory": "Theory"}
    return [brief(result, name, title, 60) for name, title in titles.items() if name in result.tables]
