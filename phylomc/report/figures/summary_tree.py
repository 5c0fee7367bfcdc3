"""The summary tree on its time axis, with HPD bars, supports and the clades that are not settled."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from phylomc.model.table import Result
from phylomc.report.figures.style import AGREE, DISAGREE
from phylomc.report.figures.trees import MOST_LABELLED_TIPS, draw_supports, draw_tree, tree_height_in_inches


def figure(result: Result[Any]) -> Figure:
    summary, tips = result.detail, len(result.detail.tree.tips)
    drawn = Figure(figsize=(10, max(3.5, 1.5 * tree_height_in_inches(tips))))
    axes, heights, thick = drawn.add_subplot(), summary.heights, tips <= MOST_LABELLED_TIPS
    x, y = draw_tree(axes, summary.tree, ages=heights.chosen if heights else None)
    if heights:
        bars = heights.varies & np.isfinite(heights.of_clade.lower)
        lower, upper = heights.of_clade.lower[bars], heights.of_clade.upper[bars]
        axes.hlines(y[bars], lower, upper, AGREE, alpha=0.3, linewidth=5 if thick else 1, label="95% HPD of the age")
        axes.set(xlabel="time before the youngest tip", xlim=(1.02 * upper.max(initial=x.max()), -0.005 * x.max()))
    elif summary.lengths:
        axes.set_xlabel("branch length" + ("" if summary.topology.rooted else " (unrooted, drawn from the centre)"))
    draw_supports(axes, summary.topology, x, y, summary.unsettled)
    if (marked := summary.unsettled).any():
        text = "not settled: the support's interval spans 0.5 or 0.95" + ", or the age has an ESS below 200" * bool(
            heights
        )
        axes.plot(x[marked], y[marked], "D", color=DISAGREE, markersize=3.5 if thick else 1.5, label=text)
    if axes.get_legend_handles_labels()[0]:
        drawn.legend(loc="outside lower left", ncols=2)
    (row,) = result["tree"].rows()
    labels = "; labels give each probability below 0.995, with its 95% Monte Carlo interval" * thick
    axes.set_title(f"The {row['method']} tree of {row['trees']:,} trees{labels}", loc="left")
    return drawn
