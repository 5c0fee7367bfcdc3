"""Trace panels, which several figures have."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, MaxNLocator

from phylomc.model.chain import TOPOLOGY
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
    shown = np.concatenate(kept)
    if len(shown) and (span := np.ptp(shown)) > 1e-9 * np.abs(shown).max():
        axes.set_ylim(shown.min() - 0.2 * span, shown.max() + 0.2 * span)
    axes.set_title("topology (RF distance to the medoid)" if quantity == TOPOLOGY else label(quantity), loc="left")
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.yaxis.set_major_locator(MaxNLocator(4))


def legend_of_chains(figure: Figure, chains: Sequence[str], more: Sequence[Line2D] = ()) -> None:
    short = short_names(chains)
    handles = [Line2D([], [], color=colour(index), label=label(short[name])) for index, name in enumerate(chains)]
    figure.legend(handles=[*handles, *more], loc="outside upper center", ncols=min(8, len(handles) + len(more)))
