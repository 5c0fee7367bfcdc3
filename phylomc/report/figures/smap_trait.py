"""The figure of `smap-trait`: the summary tree coloured by state, and the matrix of jumps."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from phylomc.model.table import Result
from phylomc.report.drawing import COLOURS
from phylomc.report.figures.style import label
from phylomc.report.figures.trees import draw_tree, tree_height_in_inches

_OTHER = "#BBBBBB"
_SURE = 0.9
_MOST_STATES_DRAWN, _MOST_STATES_WITH_NUMBERS = 30, 10


def figure(result: Result[Any]) -> Figure:
    mapped, tree = result.detail, result.detail.summary.tree
    commonest = np.argsort(-np.array(result["dwelling"]["mean"]), kind="stable")
    shades = dict(zip(commonest.tolist(), COLOURS, strict=False))
    drawn = Figure(figsize=(13, max(5.5, 1.1 * tree_height_in_inches(len(tree.tips)))))
    left, right = drawn.subplots(1, 2, width_ratios=(3, 2))
    colours = [shades.get(state, _OTHER) for state in mapped.probabilities.argmax(axis=1).tolist()]
    heights = mapped.summary.heights
    x, y = draw_tree(left, tree, colours, heights.chosen if heights else None)
    doubtful = mapped.probabilities.max(axis=1) < _SURE
    left.scatter(
        x,
        y,
        s=np.where(doubtful, 16, 9),
        edgecolors=colours,
        c=np.where(doubtful, "white", colours).tolist(),
        zorder=3,
        clip_on=False,
    )
    left.set_xlabel("time before the youngest tip")
    left.set_title(
        f"The likeliest {label(mapped.trait)} at each node; hollow where its probability is below {_SURE}", loc="left"
    )
    names = {shade: label(mapped.states[state]) for state, shade in shades.items()}
    names |= {_OTHER: "others"} if len(mapped.states) > len(shades) else {}
    handles = [Line2D([], [], color=shade, linewidth=3, label=name) for shade, name in names.items()]
    drawn.legend(handles=handles, loc="outside lower left", ncols=len(handles))
    _draw_jumps(right, result, np.sort(commonest[:_MOST_STATES_DRAWN]).tolist())
    return drawn


def _draw_jumps(axes: Axes, result: Result[Any], shown: list[int]) -> None:
    states = result.detail.states
    jumps = np.full((len(states),) * 2, np.nan)
    jumps[~np.eye(len(states), dtype=bool)] = result["jumps"]["mean"]
    jumps, names = jumps[np.ix_(shown, shown)], [label(states[state], 20) for state in shown]
    image = axes.imshow(jumps, cmap="Blues", vmin=0)
    axes.figure.colorbar(image, ax=axes, shrink=0.6, location="bottom")
    axes.set_xticks(range(len(shown)), names, rotation=45, ha="right")
    axes.set_yticks(range(len(shown)), names)
    axes.set(xlabel="to", ylabel="from")
    axes.set_title(
        "Expected jumps" + f", among the {len(shown)} commonest states" * (len(shown) < len(states)), loc="left"
    )
    for (row, column), mean in np.ndenumerate(jumps) if len(shown) <= _MOST_STATES_WITH_NUMBERS else ():
        if row != column:
            shade = "white" if mean > 0.6 * np.nanmax(jumps) else "black"
            axes.text(column, row, f"{mean:.1f}", ha="center", va="center", color=shade)
