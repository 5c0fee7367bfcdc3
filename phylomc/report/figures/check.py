"""The figures of `check` and of its page."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from phylomc.model.arrays import Floats
from phylomc.model.table import Result
from phylomc.model.trace import Series
from phylomc.report.figures.style import colour
from phylomc.report.figures.traces import draw_densities, draw_traces, legend_of_chains
from phylomc.report.figures.trees import draw_supports, draw_tree, tree_height_in_inches

MOST_QUANTITIES = 16


def worst_quantities(result: Result[Any]) -> list[str]:
    """Those that failed, then the rest by ESS; what was not judged comes last."""
    rows = [row for row in result["checks"].rows() if row["quantity"]]
    by_ess = sorted(
        (row for row in rows if row["check"].endswith("ess")),
        key=lambda row: (row["passed"] is None, np.nan_to_num(row["value"])),
    )
    return list(dict.fromkeys(row["quantity"] for row in [*(row for row in rows if row["passed"] is False), *by_ess]))


def figure(result: Result[Any]) -> Figure:
    loaded = result.detail.loaded
    return traces_and_densities(
        worst_quantities(result)[:MOST_QUANTITIES], loaded.series(), [chain.name for chain in loaded.chains]
    )


def traces_and_densities(quantities: Sequence[str], series: Sequence[Series], chains: Sequence[str]) -> Figure:
    across = min(2, len(quantities))
    down = -(-len(quantities) // across)
    figure = Figure(figsize=(10, 0.5 + (1.35 if across > 1 else 2) * down))
    grid = figure.add_gridspec(down, 2 * across, width_ratios=(3, 1) * across)
    for index, quantity in enumerate(quantities):
        draw_traces(figure.add_subplot(grid[2 * index]), quantity, series, chains)
        draw_densities(figure.add_subplot(grid[2 * index + 1]), quantity, series, chains)
    legend_of_chains(figure, chains)
    return figure


def tree_space(places: Sequence[Floats], chains: Sequence[str]) -> Figure:
    figure = Figure(figsize=(6.4, 5))
    axes, rng = figure.add_subplot(), np.random.default_rng(0)
    points = np.concatenate(places)
    runs = np.repeat(np.arange(len(places)), [len(run) for run in places])
    # Equal trees would hide each other, and the last run would hide the first.
    points = points + rng.normal(0, 0.008 * max(np.ptp(points), 1), points.shape)
    order = rng.permutation(len(points))
    axes.scatter(
        points[order, 0], points[order, 1], s=12, c=[colour(run) for run in runs[order]], alpha=0.65, linewidths=0
    )
    axes.set(xlabel="first axis (RF units)", ylabel="second axis")
    axes.set_aspect("equal", "datalim")
    legend_of_chains(figure, chains)
    return figure


def consensus_tree(consensus: Any) -> Figure:
    """Branches are of one length, since short ones would leave no room for the intervals."""
    tips = len(consensus.tree.tips)
    figure = Figure(figsize=(10, max(3, 1.2 * tree_height_in_inches(tips))))
    axes = figure.add_subplot()
    draw_supports(axes, consensus, *draw_tree(axes, consensus.tree), consensus.has_unsettled_support)
    return figure
