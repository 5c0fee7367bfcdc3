"""Trace panels, which several figures have."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, MaxNLocator

from phylomc.model.trace import Series
from phylomc.report.figures.style import colour, envelope, label
from phylomc.report.text import short_names


def draw_traces(axes: Axes, quantity: str, series: Sequence[Series], chains: Sequence[str]) -> None:
    """The whole of each run, faint before its cut. The scale fits what comes after the cut."""
    kept = []
    for one in series:
        if one.quantity != quantity:
            continue
        shade = colour(chains.index(one.chain))
        values = np.where(np.abs(one.values) < 1e300, one.values, np.nan)
        for part, alpha in ((slice(one.cut + 1), 0.25), (slice(one.cut, None), 0.75)):
            axes.plot(*envelope(one.generations[part], values[part]), color=shade, alpha=alpha, linewidth=0.5)
        if one.cut:
            axes.axvline(one.generations[one.cut], color=shade, linewidth=0.8, linestyle="--")
        kept.append(values[one.cut :][np.isfinite(values[one.cut :])])
    of_trees = any(one.quantity == quantity and one.role is None for one in series)
    shown = np.concatenate(kept)
    if len(shown) and (span := np.ptp(shown)) > 1e-9 * np.abs(shown).max():
        axes.set_ylim(shown.min() - 0.2 * span, shown.max() + 0.2 * span)
    axes.set_title(label(quantity) + (" (RF distance to the medoid)" if of_trees else ""), loc="left")
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.yaxis.set_major_locator(MaxNLocator(4))


def legend_of_chains(figure: Figure, chains: Sequence[str], more: Sequence[Line2D] = ()) -> None:
    short = short_names(chains)
    handles = [Line2D([], [], color=colour(index), label=label(short[name])) for index, name in enumerate(chains)]
    figure.legend(handles=[*handles, *more], loc="outside upper center", ncols=min(8, len(handles) + len(more)))


def draw_densities(axes: Axes, quantity: str, series: Sequence[Series], chains: Sequence[str]) -> None:
    """A histogram of each run after its cut, on common bins."""
    kept = {one.chain: one.values[one.cut :] for one in series if one.quantity == quantity}
    kept = {chain: values[np.abs(values) < 1e300] for chain, values in kept.items()}
    pooled = np.concatenate(list(kept.values()))
    if len(pooled) and np.ptp(pooled) > 1e-9 * np.abs(pooled).max():
        levels = np.unique(pooled)
        edges = np.linspace(levels[0], levels[-1], 31)
        if len(levels) <= 40 and (levels % 1 == 0).all() and np.ptp(levels) < 200 * (step := np.diff(levels).min()):
            edges = np.arange(levels[0] - step / 2, levels[-1] + step, step)
        for chain, values in kept.items():
            axes.stairs(np.histogram(values, edges)[0] / max(1, len(values)), edges, color=colour(chains.index(chain)))
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    axes.xaxis.set_major_locator(MaxNLocator(2, min_n_ticks=1))
