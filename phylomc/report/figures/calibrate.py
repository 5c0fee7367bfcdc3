"""The figure of `calibrate`: the relative Monte Carlo error of each measure."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from phylomc.model.table import Result
from phylomc.report.figures.style import GREY, colour

_TARGETS = {"split": "split probabilities", "topology": "topology probabilities", "consensus": "consensus tree"}


def figure(result: Result[Any]) -> Figure:
    table = result["calibration"]
    methods, lengths = (list(dict.fromkeys(table[column])) for column in ("method", "generations"))
    figure = Figure(figsize=(10, 1.2 + 0.3 * len(methods)))
    axes_of = dict(zip(_TARGETS, figure.subplots(1, 3, sharey=True), strict=True))
    for row in table.rows():
        index, axes = lengths.index(row["generations"]), axes_of[row["target"]]
        height = methods.index(row["method"]) + 0.6 * ((index + 0.5) / len(lengths) - 0.5)
        axes.plot([row["rmce_q10"], row["rmce_q90"]], [height] * 2, color=colour(index), linewidth=1)
        axes.plot(
            max(row["median_rmce"], -1),
            height,
            "<" if row["median_rmce"] < -1 else "o",
            color=colour(index),
            markersize=3.5,
        )
    for target, axes in axes_of.items():
        axes.axvline(0, color=GREY, linewidth=0.8, zorder=0)
        axes.set(xlim=(-1.05, 1.05), ylim=(len(methods) - 0.5, -0.5), yticks=range(len(methods)), yticklabels=methods)
        axes.set_title(_TARGETS[target], loc="left")
    handles = [Line2D([], [], color=colour(i), marker="o", label=f"{n:,} generations") for i, n in enumerate(lengths)]
    figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))
    figure.supxlabel(
        "RMCE: median, and 10% to 90%. Above 0 the measure is too hopeful; below 0, too cautious", fontsize=8
    )
    return figure
