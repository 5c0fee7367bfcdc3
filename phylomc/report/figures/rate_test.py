"""The figure of `rate-test`, after figure 3 of Dhar and Minin (2017)."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from phylomc.model.table import Result
from phylomc.report.figures.style import colour

_LABELS = {
    "variance": "posterior variance of the number of substitutions",
    "dispersion": "that variance over the posterior mean",
    "site-variance": "variance across sites of the expected number",
}


def figure(result: Result[Any]) -> Figure:
    count = len(result["test"])
    figure = Figure(figsize=(12, 3.4))
    for index, (axes, row) in enumerate(zip(figure.subplots(1, count), result["test"].rows(), strict=True)):
        values = {name: result["samples"][name][index::count] for name in ("observed", "predicted")}
        edges = np.histogram_bin_edges(list(values.values()), 40)
        for shade, (name, found) in enumerate(values.items()):
            axes.hist(found, edges, color=colour(shade), alpha=0.6, label=None if index else name)
        axes.set(xlabel=_LABELS[row["discrepancy"]], ylabel="samples")
        axes.set_title(f"p = {row['p_value']:.3f}", loc="left")
    figure.legend(loc="outside upper center", ncols=2)
    return figure
