"""The figure of `shifts`: the tree painted by regime, beside the traits (after figure 2.10 of Khabbazian 2016)."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from phylomc.errors import listing
from phylomc.model.arrays import Ints
from phylomc.model.table import Result, Table
from phylomc.model.tree import Tree
from phylomc.report.drawing import COLOURS
from phylomc.report.figures.style import AGREE, GREY, label
from phylomc.report.figures.trees import MOST_LABELLED_TIPS, draw_tree, tree_height_in_inches

_MOST_TRAITS, _MOST_CLADES = 8, 25
# Only the first six of the shared colours are Okabe and Ito's. Their black completes these.
_ROOT, _REGIME_COLOURS = "#BBBBBB", (*COLOURS[:6], "#000000")


def figure(result: Result[Any]) -> Figure:
    if (finding := result.detail) is None:
        return _clade_frequencies(result["clades"])
    tree, traits = finding.tree, finding.problem.names[:_MOST_TRAITS]
    of_regime = regime_colours(tree, np.asarray(finding.regimes))
    shades = [of_regime[regime] for regime in finding.regimes]
    figure = Figure(figsize=(6.5 + 1.1 * len(traits), max(3, tree_height_in_inches(len(tree.tips)))))
    axes, key, *bars = figure.subplots(1, 2 + len(traits), width_ratios=(5, 0.45, *[1] * len(traits)))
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
    _draw_key(key, np.asarray(finding.regimes)[tree.tips], of_regime)
    key.set_ylim(axes.get_ylim())
    for panel, name, values in zip(bars, traits, finding.observed, strict=False):
        centre = np.nanmean(values)
        panel.barh(
            range(len(values)), np.nan_to_num(values - centre), 0.8, centre, color=[shades[tip] for tip in tree.tips]
        )
        panel.set(ylim=axes.get_ylim(), yticks=[], xlabel=label(name, 16))
        panel.spines["left"].set_visible(False)
    return figure


def regime_colours(tree: Tree, regimes: Ints) -> list[str]:
    """For each regime, a colour unlike those of the regimes that it touches in the tree or in the row of tips.

    The root's is grey. Each other gets the colour that is rarest among its neighbours, and then overall.
    """
    at_tips = regimes[tree.tips]
    touching = np.zeros((regimes.max() + 1,) * 2, bool)
    touching[regimes[:-1], regimes[tree.parent[:-1]]] = touching[at_tips[:-1], at_tips[1:]] = True
    touching |= touching.T
    shades = [_ROOT, *[""] * regimes.max()]
    for regime in sorted(range(1, len(shades)), key=lambda regime: -touching[regime].sum()):
        beside = [shades[other] for other in np.flatnonzero(touching[regime])]
        shades[regime] = min(_REGIME_COLOURS, key=lambda shade: (beside.count(shade), shades.count(shade)))
    return shades


def _draw_key(axes: Axes, regimes: Ints, shades: list[str]) -> None:
    """Each stretch of tips in one regime, with its number."""
    starts = np.flatnonzero(np.diff(regimes, prepend=-1))
    for start, stop in zip(starts, [*starts[1:], len(regimes)], strict=True):
        regime, middle = regimes[start], (start + stop - 1) / 2
        axes.barh(middle, 0.3, stop - start, color=shades[regime], edgecolor="white", linewidth=0.4)
        if regime or len(regimes) <= MOST_LABELLED_TIPS:
            axes.text(0.4, middle, str(regime), va="center", fontsize=7)
    axes.set(xlim=(0, 1), xticks=[], yticks=[], xlabel="regime", frame_on=False)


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
