"""The terminal view of `smap-trait`: all jumps, the root, the commonest routes, and the time in each state."""

import math
from typing import Any

from phylomc.errors import counted
from phylomc.model.table import Result
from phylomc.report.terminal import BAD, Part, Styled, brief
from phylomc.report.text import readable

_MOST_ROWS, _MOST_AT_THE_ROOT = 12, 4
_VERIFIED = {True: " Our likelihood equals the run's.", False: " Our likelihood is not the run's.", None: ""}


def view(result: Result[Any]) -> list[Part]:
    (row,) = result["summary"].rows()
    jumps = f"{readable(row['mean'])} jumps (sd {readable(math.sqrt(row['variance']))})"
    headline = f"{row['trait']}: {jumps} among {row['states']} states, over {counted(row['samples'], 'tree')}."
    at_root = sorted(zip(result.detail.probabilities[-1].tolist(), result.detail.states, strict=True), reverse=True)
    return [
        Styled(headline + _VERIFIED[row["verified"]], BAD if row["verified"] is False else "bold"),
        "At the root: " + ", ".join(f"{state} {share:.2f}" for share, state in at_root[:_MOST_AT_THE_ROOT]) + ".",
        brief(result, "jumps", "Jumps, commonest first", _MOST_ROWS, [-mean for mean in result["jumps"]["mean"]]),
        brief(result, "dwelling", "Time in each state", _MOST_ROWS, [-mean for mean in result["dwelling"]["mean"]]),
    ]
