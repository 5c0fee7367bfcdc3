"""The terminal view of `combine`: what was written, and from what."""

from collections import Counter
from typing import Any

from phylomc.errors import counted
from phylomc.model.table import Result, Table
from phylomc.report.terminal import GOOD, Part, Section, Styled


def view(result: Result[Any]) -> list[Part]:
    totals: Counter[str] = Counter()
    for row in result["parts"].rows():
        totals[row["output"]] += row["samples"]
    columns = {name: result["parts"][name] for name in ("file", "dropped", "samples", "dropped_at_end")}
    written = [Styled(f"{path}: {counted(total, 'sample')}", GOOD) for path, total in totals.items()]
    return [*written, Section("Parts", Table(columns), "parts", 20)]
