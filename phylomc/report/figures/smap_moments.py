"""The figure of `smap-moments`: each sample's mean and standard deviation."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from phylomc.model.table import Result
from phylomc.report.figures.style import colour, label, panels


def figure(result: Result[Any]) -> Figure:
    table = result["moments"]
    sets, kinds = (list(dict.fromkeys(table[column])) for column in ("branches", "kind"))
    means, variances = (np.reshape(table[column], (-1, len(sets), len(kinds))) for column in ("mean", "variance"))
    figure = Figure(figsize=(8, 0.6 + 2.2 * len(sets)))
    for index, axes in enumerate(panels(figure, len(sets), 1)):
        for k, kind in enumerate(kinds):
            place, spread = np.arange(len(means)) + 1 + 0.2 * k, np.sqrt(variances[:, index, k])
            axes.errorbar(
                place,
                means[:, index, k],
                spread,
                fmt=".",
                markersize=3,
                elinewidth=0.3,
                color=colour(k),
                label=None if index else kind,
            )
        axes.set(xlabel="sample", ylabel="mean ± standard deviation")
        axes.set_title(f"branches: {label(sets[index])}", loc="left")
    figure.legend(loc="outside upper center", ncols=2)
    return figure
