"""Draws a tree, root to the left."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from phylomc.model.arrays import Flags, Floats
from phylomc.model.tree import Tree
from phylomc.report.drawing import node_rows, support_labels
from phylomc.report.figures.style import DISAGREE, label

MOST_LABELLED_TIPS = 300
_INCHES_PER_TIP = 0.14


def tree_height_in_inches(tips: int) -> float:
    return 1 + _INCHES_PER_TIP * tips if tips <= MOST_LABELLED_TIPS else 14


def draw_tree(
    axes: Axes, tree: Tree, colours: Sequence[str] | None = None, ages: Floats | None = None
) -> tuple[Floats, Floats]:
    """Returns the places of the nodes; the tips are at heights 0, 1, … from the top. `colours` are by node.

    With `ages`, also by node, the axis is time before the present.
    """
    if not np.isfinite(tree.length[:-1]).all() or not tree.depth.max() > 0:
        tree = Tree(tree.parent, np.ones(len(tree)), tree.names)
        axes.set_xticks([])
        axes.spines["bottom"].set_visible(False)
    x, y = tree.depth if ages is None else ages, node_rows(tree)
    above = tree.parent[:-1]
    corners = np.stack([(x[above], y[above]), (x[above], y[:-1]), (x[:-1], y[:-1])]).transpose(2, 0, 1)
    labelled = len(tree.tips) <= MOST_LABELLED_TIPS
    shades = "#333333" if colours is None else list(colours[:-1])
    axes.add_collection(LineCollection(list(corners), colors=shades, linewidths=1.1 if labelled else 0.4))
    for tip in tree.tips.tolist() if labelled else ():
        axes.annotate(
            label(tree.names[tip]), (x[tip], y[tip]), (3, 0), textcoords="offset points", va="center", fontsize=7
        )
    reach = (-0.02 * x.max(), 1.005 * x.max()) if ages is None else (1.02 * x.max(), -0.005 * x.max())
    axes.set(xlim=reach, ylim=(len(tree.tips) - 0.3, -1), yticks=[])
    axes.spines["left"].set_visible(False)
    return x, y


def draw_supports(axes: Axes, topology: Any, x: Floats, y: Floats, unsettled: Flags) -> None:
    labels = support_labels(topology) if len(topology.tree.tips) <= MOST_LABELLED_TIPS else {}
    for node, text in labels.items():
        axes.annotate(
            text,
            (x[node], y[node]),
            (-4, 3),
            textcoords="offset points",
            ha="right",
            fontsize=6,
            color=DISAGREE if unsettled[node] else "#444444",
            bbox={"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 0.3},
        )
