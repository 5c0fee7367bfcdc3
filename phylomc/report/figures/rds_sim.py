"""The figure of `rds-sim`: box plots by design and sample size, after figure 3.4 of Khabbazian (2016)."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from phylomc.model.table import Result
from phylomc.report.figures.style import GREY, colour


def figure(result: Result[Any]) -> Figure:
    figure = Figure(figsize=(6, 3.8))
    handles = draw_boxes(figure.add_subplot(), result)
    figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))
    return figure


def draw_boxes(axes: Axes, result: Result[Any]) -> list[Patch]:
    """Returns the legend's entries."""
    surveys, sizes = result.detail.surveys, result.detail.plan.sizes
    estimator, width = list(dict.fromkeys(result["summary"]["estimator"])).index("rds2"), 0.8 / len(surveys)
    for index, one in enumerate(surveys.values()):
        axes.boxplot(
            [values[np.isfinite(values)] for values in one.estimates[:, :, estimator].T],
            positions=np.arange(len(sizes)) - 0.4 + width * (index + 0.5),
            widths=0.85 * width,
            patch_artist=True,
            boxprops={"facecolor": colour(index)},
            medianprops={"color": "black"},
            flierprops={"markersize": 1, "markeredgecolor": GREY},
        )
    axes.axhline(result["summary"]["truth"][0], color=GREY, linestyle="--", linewidth=0.8, zorder=0)
    axes.set_xticks(range(len(sizes)), [f"{size:,}" for size in sizes])
    axes.set(xlabel="sample size", ylabel="rds2 estimate (dashed: the truth)")
    return [Patch(color=colour(index), label=name) for index, name in enumerate(surveys)]
