"""The figure of `shifts`: the tree painted by regime, beside the traits (after figure 2.10 of Khabbazian 2016)."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from phylomc.errors import listing
from phylomc.model.table import Result, Table
from phylomc.report.figures.style import AGREE, GREY, colour, label
from phylomc.report.figures.trees import draw_tree, tree_height_in_inches

_MOST_TRAITS, _MOST_CLADES = 8, 25


def figure(result: Result[Any]) -> Figure:
    if (finding := result.detail) is None:
        return _clade_frequencies(result["clades"])
    tree, traits = finding.tree, finding.problem.names[:_MOST_TRAITS]
    shades = [colour(regime - 1) if regime else "#999999" for regime in finding.regimes]
    figure = Figure(figsize=(6 + 1.1 * len(traits), max(3, tree_height_in_inches(len(tree.tips)))))
    axes, *bars = figure.subplots(1, 1 + len(traits), width_ratios=(5, *[1] * len(traits)))
    x, y = draw_tree(axes, tree, shades)
    for number, node in enumerate(finding.fit.shifts, 1):
        place = x[tree.parent[node]], y[node]
        axes.plot(*place, "*", color=shades[node], markeredgecolor="black", markeredgewidth=0.5, markersize=11)
        text = f"{number}" + ("" if finding.support is None else f": {finding.support[node]:.0%}")
        axes.annotate(
            text, place, (-6, 0), textcoords="offset points", ha="right", va="center", fontsize=7, weight="bold"
        )
    axes.set_xlabel(
        "time from the root (stars: shifts" + (")" if finding.support is None else ", with bootstrap support)")
    )
    for panel, name, values in zip(bars, traits, finding.observed, strict=False):
        centre = np.nanmean(values)
        panel.barh(
            range(len(values)), np.nan_to_num(values - centre), 0.8, centre, color=[shades[tip] for tip in tree.tips]
        )
        panel.set(ylim=axes.get_ylim(), yticks=[], xlabel=label(name, 16))
        panel.spines["left"].set_visible(False)
    return figure


def _clade_frequencies(table: Table) -> Figure:
    rows = list({row["clade"]: row for row in table.rows()}.values())[:_MOST_CLADES]
    figure = Figure(figsize=(7, 1.2 + 0.22 * len(rows)))
    axes = figure.add_subplot()
    axes.barh(
        range(len(rows)), [row["clade_frequency"] for row in rows], color=GREY, alpha=0.3, label="clade is present"
    )
    axes.barh(range(len(rows)), [row["shift_frequency"] for row in rows], color=AGREE, label="and has a shift")
    axes.set_yticks(range(len(rows)), [label(listing(row["clade"], 2), 44) for row in rows])
    axes.set(xlabel="share of trees", xlim=(0, 1), ylim=(len(rows), -1))
    figure.legend(loc="outside upper center", ncols=2)
    return figure
