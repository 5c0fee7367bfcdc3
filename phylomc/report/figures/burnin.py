"""The figure of `burnin`: traces with each estimator's cut, and ESS against the cut."""

from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from phylomc.choices import BURNIN_METHODS
from phylomc.model.table import Result
from phylomc.report.figures.style import colour, panels
from phylomc.report.figures.traces import draw_traces, legend_of_chains

_MOST_QUANTITIES = 8
_MARKERS = dict(zip(BURNIN_METHODS, "osv^D", strict=True))


def figure(result: Result[Any]) -> Figure:
    chains = result["burnin"]["chain"]
    recommended = dict(zip(chains, result["burnin"]["burnin_fraction"], strict=True))
    quantities = [quantity for found in result.detail.stationarity.values() for quantity in found.quantities]
    estimates = list(result["estimates"].rows())
    doubtful = [row["quantity"] for row in estimates if row["converged"] is False]
    varying = [row["quantity"] for row in estimates if row["converged"]] or [quantities[0].name]
    shown = list(dict.fromkeys([*filter(None, result["burnin"]["limiting_quantity"]), *doubtful, *varying]))
    shown = shown[:_MOST_QUANTITIES]
    series = {
        (one.chain, one.quantity): replace(one, cut=round((recommended[one.chain] or 0) * len(one.values)))
        for one in (quantity.series for quantity in quantities)
    }

    marks: dict[str, Any]
    figure = Figure(figsize=(10, 1.45 * len(shown) + 1))
    grid = panels(figure, 2 * len(shown), 2)
    for name, trace, profile in zip(shown, grid[::2], grid[1::2], strict=True):
        draw_traces(trace, name, list(series.values()), chains)
        for row in estimates:
            if row["quantity"] == name and row["converged"]:
                generation = series[row["chain"], name].generations[row["burnin_samples"]]
                height = 0.92 - 0.2 * BURNIN_METHODS.index(row["method"])
                marks = {"markerfacecolor": colour(chains.index(row["chain"])), "color": "black", "markersize": 5}
                trace.plot(
                    generation,
                    height,
                    _MARKERS[row["method"]],
                    transform=trace.get_xaxis_transform(),
                    markeredgewidth=0.7,
                    **marks,
                )
        for quantity in (quantity for quantity in quantities if quantity.name == name):
            shade = colour(chains.index(quantity.series.chain))
            profile.plot(quantity.profile.cuts / len(quantity.series.values), quantity.profile.ess, color=shade)
            if recommended[quantity.series.chain]:
                profile.axvline(recommended[quantity.series.chain], color=shade, linewidth=0.8, linestyle="--")
        profile.set(ylabel="ESS", ylim=(0, None), xlim=(-0.01, 0.5))
        profile.xaxis.set_major_formatter(PercentFormatter(1, 0))
    grid[-2].set_xlabel("generation (dashed: the recommended cut, if there is one)")
    grid[-1].set_xlabel("share of the chain dropped")
    marks = {"color": "black", "markerfacecolor": "white", "linestyle": "", "markersize": 5}
    legend_of_chains(figure, chains, [Line2D([], [], marker=m, label=name, **marks) for name, m in _MARKERS.items()])
    return figure
