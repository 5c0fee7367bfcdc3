"""The figure of `rate-test`, after figure 3 of Dhar and Minin (2017)."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from phylomc.model.table import Result
from phylomc.report.figures.style import colour


def figure(result: Result[Any]) -> Figure:
    figure = Figure(figsize=(9, 3.4))
    for index, (axes, row) in enumerate(zip(figure.subplots(1, 2), result["test"].rows(), strict=True)):
        values = {name: result["samples"][name][index::2] for name in ("observed", "predicted")}
        edges = np.histogram_bin_edges(list(values.values()), 40)
        for shade, (name, found) in enumerate(values.items()):
            axes.hist(found, edges, color=colour(shade), alpha=0.6, label=None if index else name)
        axes.set(xlabel=f"posterior {row['discrepancy']} of the number of substitutions", ylabel="samples")
        axes.set_title(f"p = {row['p_value']:.3f}", loc="left")
    figure.legend(loc="outside upper center", ncols=2)
    return figure
