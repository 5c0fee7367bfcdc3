"""The figure of `compare-chains`: split against split, as in figure S8 of Magee et al. (2024)."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from phylomc.model.table import Result
from phylomc.report.figures.style import AGREE, DISAGREE, GREY, label, panels
from phylomc.report.figures.traces import draw_densities, legend_of_chains
from phylomc.report.text import readable, short_names

_MOST_RUNS = 6
_MOST_DENSITIES = 16


def figure(result: Result[Any]) -> Figure:
    return _densities(result) if result.detail.splits is None else _split_matrix(result.detail.splits)


def _split_matrix(comparison: Any) -> Figure:
    """Above the diagonal the intervals use the chosen ESS, and below it the more cautious `min-pseudo`."""
    names = [label(name, 24) for name in short_names(comparison.runs.names).values()]
    count = min(len(names), _MOST_RUNS)
    cautious = comparison.by_method("min-pseudo")
    pairs = {(row["chain_a"], row["chain_b"]): row for row in comparison.pair_table().rows()}
    figure = Figure(figsize=(max(6.4, 2.2 * count), max(6.4, 2.2 * count) + 0.3))
    for (row, column), axes in zip(product(range(count), repeat=2), panels(figure, count**2, count), strict=True):
        if row == column:
            sizes = "\n".join(
                dict.fromkeys(f"{one.ess_method} ESS {readable(one.ess[row])}" for one in (comparison, cautious))
            )
            axes.text(0.5, 0.55, names[row], ha="center", va="bottom", fontsize=11)
            axes.text(0.5, 0.5, sizes, ha="center", va="top", color=GREY)
            axes.set_axis_off()
            continue
        shown, measure = (comparison, "asdsf") if row < column else (cautious, "msdsf")
        _draw_pair(axes, shown, column, row)
        pair = pairs[comparison.runs.names[min(row, column)], comparison.runs.names[max(row, column)]]
        axes.set(xlabel=names[column], ylabel=names[row])
        axes.set_title(f"{shown.ess_method}; {measure.upper()} {readable(pair[measure])}", loc="left")
    level = f"{comparison.level:.0%} interval of the difference"
    handles = [
        Line2D([], [], color=c, marker="o", label=text)
        for c, text in ((AGREE, f"{level} includes 0"), (DISAGREE, "excludes 0"))
    ]
    title = f"the first {count} of {len(names)} runs" if count < len(names) else None
    figure.legend(handles=handles, loc="outside upper center", ncols=2, title=title)
    return figure


def _draw_pair(axes: Axes, comparison: Any, across: int, up: int) -> None:
    x, y = comparison.frequencies[[across, up]]
    lower, upper = comparison.bounds
    different = comparison.difference(across, up).different
    axes.plot([0, 1], [0, 1], color=GREY, linewidth=0.6)
    for support in (0.5, 0.75, 0.95):
        axes.plot(
            [0, 1, np.nan, support, support],
            [support, support, np.nan, 0, 1],
            color="#cccccc",
            linewidth=0.6,
            linestyle="--",
        )
    for chosen, shade, alpha in ((~different, AGREE, 0.45), (different, DISAGREE, 0.85)):
        axes.hlines(y[chosen], lower[across, chosen], upper[across, chosen], color=shade, alpha=alpha, linewidth=0.7)
        axes.vlines(x[chosen], lower[up, chosen], upper[up, chosen], color=shade, alpha=alpha, linewidth=0.7)
        axes.plot(x[chosen], y[chosen], "o", color=shade, markersize=2.5)
    axes.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])


def _densities(result: Result[Any]) -> Figure:
    rows = sorted(result["parameters"].rows(), key=lambda row: -np.nan_to_num(row["rhat"]))[:_MOST_DENSITIES]
    series, chains = result.detail.loaded.series(), [chain.name for chain in result.detail.loaded.chains]
    figure = Figure(figsize=(10, 0.6 + 1.8 * -(-len(rows) // 4)))
    for axes, row in zip(panels(figure, len(rows), 4), rows, strict=True):
        draw_densities(axes, row["quantity"], series, chains)
        axes.set_title(f"{label(row['quantity'], 22)}; R-hat {readable(row['rhat'])}", loc="left")
    legend_of_chains(figure, chains)
    return figure
