"""The lengths of a clock tree as expected substitutions or as times, by what its annotations say."""

import re

import numpy as np

from phylomc.formats.text.records import Reading
from phylomc.formats.trees.stream import TreeBatch

_ANNOTATION = re.compile(
    rb"(?:\[&B (\w*Brlens\S*) |[&,]((?:[\w.:]*\.)?rate|branch_rates)=)(\d*\.?\d+(?:[eE][-+]?\d+)?)"
)
_CLOCK_RATE = re.compile(rb"\[&clockrate\s*=\s*(\d*\.?\d+(?:[eE][-+]?\d+)?)")


def apply_branch_rates(reading: Reading, batch: TreeBatch) -> bool:
    """Rewrite the batch's lengths. Returns whether there was anything to go by."""
    found = [
        match
        for tree in range(len(batch))
        for match in _ANNOTATION.finditer(batch.data, batch.openings[tree], batch.ends[tree])
    ]
    if len(kinds := {match[1] or match[2] for match in found}) > 1:
        names = ", ".join(sorted(kind.decode() for kind in kinds))
        raise reading.error(f"the trees have several relaxed clocks ({names}), and only one can be used", batch.line(0))
    if found:
        nodes = np.searchsorted(batch.label[:, 0], [match.start() for match in found], "right") - 1
        values = np.array([float(match[3]) for match in found])
        batch.length[nodes] = values if found[0][1] else values * batch.length[nodes]
    return bool(found)


def divide_by_clock_rates(batch: TreeBatch) -> None:
    """MrBayes writes a clock tree in substitutions, behind the rate that turns them into time."""
    for tree in range(len(batch)) if b"[&clockrate" in batch.heading(0) else ():
        if (found := _CLOCK_RATE.search(batch.heading(tree))) and (rate := float(found[1])) > 0:
            batch.length[batch.nodes(tree)] /= rate
