"""The figure of `ess`: traces, and ESS by quantity."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from phylomc.model.chain import COMBINED
from phylomc.model.table import Result, Table
from phylomc.report.figures.style import GREY, colour, label, log_axis, panels
from phylomc.report.figures.traces import draw_traces, legend_of_chains
from phylomc.report.views.ess import enough_ess

_MOST_TRACES = 12
_MOST_ROWS = 40


def figure(result: Result[Any]) -> Figure:
    table, series = result["ess"], result.detail.series()
    chains = [name for name in dict.fromkeys(table["chain"]) if name != COMBINED]
    lowest: dict[tuple[str, str], float] = {}
    for row in table.rows():
        key = row["quantity"], row["method"]
        lowest[key] = np.fmin(lowest.get(key, np.inf), row["ess"] / enough_ess(row["method"]))
    keys = sorted(lowest, key=lambda key: lowest[key])
    quantities = list(dict.fromkeys(quantity for quantity, _ in keys))
    shown = quantities[:_MOST_TRACES]

    figure = Figure(figsize=(11, max(3.5, 1.5 * -(-len(shown) // 3), 0.16 * len(keys[:_MOST_ROWS])) + 0.8))
    grid = figure.add_gridspec(1, 2, width_ratios=(2.2, 1))
    left, right = (figure.add_subfigure(grid[column]) for column in (0, 1))
    for axes, quantity in zip(panels(left, len(shown), 3 if len(shown) > 4 else 1), shown, strict=True):
        draw_traces(axes, quantity, series, chains)
    more = f"; the {len(shown)} of {len(quantities)} quantities with the lowest ESS" if quantities != shown else ""
    left.supxlabel(f"generation (dashed: end of burn-in){more}", fontsize=8)
    _draw_ess(right.add_subplot(), table, keys[:_MOST_ROWS], chains)
    pooled = [Line2D([], [], color="black", marker="D", markersize=4, linestyle="", label=COMBINED)]
    legend_of_chains(figure, chains, pooled if COMBINED in table["chain"] else [])
    return figure


def _draw_ess(axes: Axes, table: Table, keys: list[tuple[str, str]], chains: list[str]) -> None:
    place = {key: index for index, key in enumerate(keys)}
    axes.hlines(range(len(keys)), 0, 1, transform=axes.get_yaxis_transform(), color="#eeeeee", zorder=0)
    for index, (_, method) in enumerate(keys):
        axes.plot([enough_ess(method)] * 2, [index - 0.5, index + 0.5], color=GREY, linewidth=1)
    for row in table.rows():
        if (key := (row["quantity"], row["method"])) in place and row["ess"] > 0:
            pooled = row["chain"] == COMBINED
            shade = "black" if pooled else colour(chains.index(row["chain"]))
            axes.plot(row["ess"], place[key], "D" if pooled else "o", color=shade, markersize=4, alpha=0.85)
    names = [label(quantity, 28) + ("" if method == "tracer" else f" ({method})") for quantity, method in keys]
    axes.set_yticks(range(len(keys)), names)
    axes.set_ylim(len(keys) - 0.5, -0.5)
    log_axis(axes, "x")
    axes.set_xlabel("ESS (grey: enough)")
