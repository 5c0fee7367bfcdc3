"""The terminal view of `ess`: quantities down, runs across."""

import math
from collections.abc import Mapping
from typing import Any

from phylomc.choices import ENOUGH_TRACE_ESS, ENOUGH_TREE_ESS, TREE_ESS_METHODS
from phylomc.model.table import Result, Table
from phylomc.report.terminal import BAD, DOUBTFUL, QUIET, Part, Section, Styled
from phylomc.report.text import short_names

_RUNS_ACROSS = 6


def enough_ess(method: str) -> int:
    return ENOUGH_TREE_ESS if method in TREE_ESS_METHODS else ENOUGH_TRACE_ESS


def view(result: Result[Any]) -> list[Part]:
    rows = list(result["ess"].rows())
    short = short_names([row["chain"] for row in rows])
    notes = {note: number for number, note in enumerate(dict.fromkeys(filter(None, result["ess"]["note"])), 1)}
    cells = {(row["chain"], row["quantity"], row["method"]): _cell(row, notes) for row in rows}
    parts: list[Part] = []
    for start in range(0, len(short), _RUNS_ACROSS):
        chains = list(short)[start : start + _RUNS_ACROSS]
        keys = list(dict.fromkeys(key[1:] for key in cells if key[0] in chains))
        keys.sort(key=lambda key: key[1] in TREE_ESS_METHODS)
        columns: dict[str, list[Any]] = {"quantity": [key[0] for key in keys], "method": [key[1] for key in keys]}
        for chain in chains:
            columns[short[chain] + "  "] = [cells.get((chain, *key), "") for key in keys]
        parts.append(Section("" if start else "Effective sample size", Table(columns)))
    parts.append("")
    if any(cell.text.endswith("*") for cell in cells.values()):
        parts.append(
            Styled(f"* below {ENOUGH_TRACE_ESS} for a parameter, or {ENOUGH_TREE_ESS} for the topology", QUIET)
        )
    return parts + [Styled(f"({number}) {note}", QUIET) for note, number in notes.items()]


def _cell(row: Mapping[str, Any], notes: Mapping[str, int]) -> Styled:
    ess, enough = row["ess"], enough_ess(row["method"])
    low = ess < enough and row["note"] != "one topology"
    figure = "–" if math.isnan(ess) else f"{math.floor(ess):,}" if ess >= 10 else f"{ess:.1f}"
    text = (f"({notes[row['note']]}) " if row["note"] else "") + figure + (" *" if low else "\xa0\xa0")
    return Styled(text, (BAD if ess < enough / 2 else DOUBTFUL) if low else "", is_number=True)
