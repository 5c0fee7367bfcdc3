"""The figure of `stability`, after figure S1 of Magee et al. (2024)."""

import math
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from phylomc.model.table import Result
from phylomc.report.figures.style import GREY, colour
from phylomc.report.figures.traces import legend_of_chains

_TITLES = {
    "asdsf": "split probabilities (ASDSF)",
    "topology-distance": "topology probabilities (Euclidean distance)",
    "consensus-rf": "consensus tree (RF distance)",
}
_DASHES: tuple[Any, ...] = ("-", "--", ":", "-.")


def figure(result: Result[Any]) -> Figure:
    chains = list(dict.fromkeys(result["stability"]["chain"]))
    thresholds = sorted({value for value in result["stability"]["threshold"] if not math.isnan(value)})
    curves: dict[tuple[str, str, int], list[dict[str, Any]]] = {}
    for row in result["stability"].rows():
        index = 0 if math.isnan(row["threshold"]) else thresholds.index(row["threshold"])
        curves.setdefault((row["chain"], row["measure"], index), []).append(row)

    figure = Figure(figsize=(10, 5.6))
    for line, (x, name) in zip(
        figure.subplots(2, 3), (("samples", "samples"), ("ess", "split-frequency ESS")), strict=True
    ):
        for (chain, measure, index), rows in curves.items():
            axes, shade = line[list(_TITLES).index(measure)], colour(chains.index(chain))
            ordered = sorted((row for row in rows if not math.isnan(row[x])), key=lambda row: row[x])
            at, low, median, high = ([row[column] for row in ordered] for column in (x, "q05", "median", "q95"))
            axes.fill_between(at, low, high, color=shade, alpha=0.12, linewidth=0)
            axes.plot(at, median, color=shade, linestyle=_DASHES[index % len(_DASHES)])
        for axes, title in zip(line, _TITLES.values(), strict=True):
            axes.set(xlabel=name, ylim=(-0.02 * axes.get_ylim()[1], None))
            axes.set_title(title, loc="left")
    dashes = [
        Line2D([], [], color=GREY, linestyle=_DASHES[i % len(_DASHES)], label=f"consensus at {value:g}")
        for i, value in enumerate(thresholds)
    ]
    legend_of_chains(figure, chains, dashes)
    figure.supxlabel("lines: the median over bootstrap replicates; bands: the central 90%", fontsize=8)
    return figure
