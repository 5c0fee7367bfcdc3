"""The terminal view of `stability`: one row per length, one column per measure."""

import math
from typing import Any

from phylomc.model.table import Result, Table
from phylomc.report.terminal import Part, Section, Styled
from phylomc.report.text import short_names


def view(result: Result[Any]) -> list[Part]:
    short = short_names(result["stability"]["chain"])
    lines: dict[tuple[str, int], dict[str, Any]] = {}
    for row in result["stability"].rows():
        line = lines.setdefault(
            (row["chain"], row["samples"]), {"chain": short[row["chain"]], "samples": row["samples"], "ess": row["ess"]}
        )
        name, digits = (
            (row["measure"], ".4f") if math.isnan(row["threshold"]) else (f"rf at {row['threshold']:g}", ".3g")
        )
        line[name] = Styled(f"{row['median']:{digits}} ({row['q95']:{digits}})", is_number=True)
    rows = list(lines.values())
    table = Table({name: [row[name] for row in rows] for name in rows[0]})
    return [Section("Distance of a bootstrap replicate from the run: median (95% point)", table)]
