"""The figure of `nsup`: every split's n_sup, and the worst splits run by run."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from phylomc.errors import listing
from phylomc.model.table import Result
from phylomc.report.figures.style import AGREE, DISAGREE, GREY, colour, label, log_axis
from phylomc.report.figures.traces import legend_of_chains

_WORST = 12


def figure(result: Result[Any]) -> Figure:
    found, table = result.detail, result["splits"]
    figure = Figure(figsize=(10, 4))
    cloud, worst = figure.subplots(1, 2, width_ratios=(1.3, 1))
    shown = found.values < 100 * max(np.nan_to_num(found.least, posinf=0), np.nan_to_num(found.tree_ess), 100)
    frequency, values = table.columns["mean_frequency"][shown], found.values[shown]
    cloud.scatter(
        frequency,
        values,
        10,
        np.where(values < found.threshold, DISAGREE, AGREE),
        alpha=0.7,
        linewidths=0,
        rasterized=len(values) > 5000,
    )
    if np.isfinite(found.tree_ess):
        cloud.axhline(found.tree_ess, color=GREY, linewidth=1, label="tree ESS")
        cloud.axhline(found.threshold, color=DISAGREE, linewidth=1, linestyle="--", label="significant below")
        cloud.legend(loc="upper right", frameon=True)
        log_axis(cloud, "y")
    cloud.set(xlabel="mean frequency of the split", ylabel="n_sup", xlim=(-0.02, 1.02))
    cloud.set_title(result["nsup"]["diagnosis"][0], loc="left")

    splits = table.columns["split"][:_WORST]
    for run in range(len(found.runs)):
        worst.plot(
            found.runs.frequencies[run, splits.splits],
            range(len(splits)),
            "o",
            color=colour(run),
            markersize=5,
            alpha=0.85,
        )
    worst.set_yticks(range(len(splits)), [label(listing(name, 2), 44) for name in splits.tolist()])
    worst.set(xlabel="frequency in each run", xlim=(-0.02, 1.02), ylim=(max(len(splits), 1) - 0.5, -0.5))
    worst.set_title("the worst splits", loc="left")
    worst.grid(axis="y", color="#eeeeee")
    legend_of_chains(figure, found.runs.names)
    return figure
