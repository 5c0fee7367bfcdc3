"""The lengths of MrBayes's clock trees as times."""

import re

from phylomc.formats.trees.stream import TreeBatch

_CLOCK_RATE = re.compile(rb"\[&clockrate\s*=\s*(\d*\.?\d+(?:[eE][-+]?\d+)?)")


def divide_by_clock_rates(batch: TreeBatch) -> None:
    """MrBayes writes a clock tree in substitutions, behind the rate that turns them into time."""
    for tree in range(len(batch)) if b"[&clockrate" in batch.heading(0) else ():
        if (found := _CLOCK_RATE.search(batch.heading(tree))) and (rate := float(found[1])) > 0:
            batch.length[batch.nodes(tree)] /= rate
