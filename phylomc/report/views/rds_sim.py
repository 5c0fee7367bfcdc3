"""The terminal view of `rds-sim`."""

from dataclasses import replace
from typing import Any

from phylomc.model.table import Result, Table
from phylomc.report.terminal import Part, brief


def view(result: Result[Any]) -> list[Part]:
    titles = {"network": "Network", "summary": "Simulation", "theory": "Theory"}
    if "summary" in result.tables:
        # Of the two design effects, survey planners mean the one against a simple random sample.
        summary = result["summary"]
        shown = Table({name: summary[name] for name in summary.columns if name != "design_effect"})
        result = replace(result, tables={**result.tables, "summary": shown})
    return [brief(result, name, title, 60) for name, title in titles.items() if name in result.tables]
