"""What the figures and the page draw alike."""

from typing import Any

import numpy as np

from phylomc.model.arrays import Floats
from phylomc.model.tree import Tree

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#8C6D31", "#7B68AE")


def node_rows(tree: Tree) -> Floats:
    """The tips are on rows 0, 1, …, and every other node midway between its outer children."""
    rows = np.cumsum(tree.is_tip) - 1.0
    for node in np.flatnonzero(~tree.is_tip).tolist():
        rows[node] = rows[tree.children[node][[0, -1]]].mean()
    return rows


def support_labels(topology: Any) -> dict[int, str]:
    """By node, the probability and its interval, for each clade that is not all but certain."""
    labels = {}
    for node in topology.inner:
        if topology.posterior[node] <= 0.995 or topology.has_unsettled_support[node]:
            bounds = f" ({topology.lower[node]:.2f}–{topology.upper[node]:.2f})"
            labels[node] = f"{topology.posterior[node]:.2f}" + (bounds if np.isfinite(topology.lower[node]) else "")
    return labels
