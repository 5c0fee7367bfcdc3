"""The trees on the page: the data of its pictures of splits and tree space, and the summary tree as SVG."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from phylomc.errors import excerpt
from phylomc.model.arrays import Floats
from phylomc.model.tree import Tree
from phylomc.report.drawing import node_rows, support_labels
from phylomc.report.html.elements import escaped
from phylomc.report.text import printable, readable, short_names

MOST_PAIRS, MOST_LABELLED_TIPS = 15, 2_000
# In pixels.
_ROW, _BRANCH, _LABELLED_BRANCH, _LETTER, _MARGIN, _UNLABELLED_SIDE = 17, 14, 104, 7.5, 12, 900


def _rounded(values: Floats) -> list[Any]:
    return np.where(np.isfinite(values), values.round(4), None).tolist()  # type: ignore[call-overload]


def split_data(comparison: Any) -> dict[str, Any]:
    """The pairs of runs that differ most, and for each of their runs the splits' frequencies with intervals."""
    asdsf = dict(zip(comparison.pairs, comparison.pair_table()["asdsf"], strict=True))
    pairs = sorted(asdsf, key=lambda pair: -asdsf[pair])[:MOST_PAIRS]
    names, (lower, upper) = list(short_names(comparison.runs.names).values()), comparison.bounds
    return {
        "pairs": [
            {
                "runs": pair,
                "asdsf": readable(asdsf[pair]),
                "different": np.flatnonzero(comparison.difference(*pair).different).tolist(),
            }
            for pair in pairs
        ],
        "runs": {
            run: {
                "name": printable(names[run]),
                "frequency": _rounded(comparison.frequencies[run]),
                "lower": _rounded(lower[run]),
                "upper": _rounded(upper[run]),
            }
            for pair in pairs
            for run in pair
        },
    }


def space_data(places: Sequence[Floats], runs: Sequence[int]) -> list[dict[str, Any]]:
    """Jittered, since equal trees would hide each other."""
    rng, jitter = np.random.default_rng(0), 0.008 * max(np.ptp(np.concatenate(places)), 1)
    moved = [(own + rng.normal(0, jitter, own.shape)).T for own in places]
    return [{"run": run, "x": _rounded(x), "y": _rounded(y)} for run, (x, y) in zip(runs, moved, strict=True)]


def summary_svg(topology: Any) -> str:
    """A branch is as long as its label needs."""
    tips = topology.tree.tips.tolist()
    labelled = len(tips) <= MOST_LABELLED_TIPS
    labels = support_labels(topology) if labelled else {}
    lengths = np.full(len(topology.tree), float(_BRANCH))
    lengths[list(labels)] = _LABELLED_BRANCH
    tree = Tree(topology.tree.parent, lengths, topology.tree.names)
    x, y = tree.depth, _ROW * node_rows(tree)
    if not labelled:
        x, y = x / x.max() * _UNLABELLED_SIDE, y / y.max() * _UNLABELLED_SIDE
    x, y = (x + _MARGIN).round(1), (y + _MARGIN).round(1)
    names = {tip: excerpt(printable(tree.names[tip]), 80) for tip in tips} if labelled else {}
    width = max([x.max(), *(x[tip] + _LETTER * len(name) for tip, name in names.items())]) + _MARGIN
    height = y.max() + _MARGIN
    path = "".join(f"M{x[up]:g} {y[up]:g}V{y[node]:g}H{x[node]:g}" for node, up in enumerate(tree.parent[:-1].tolist()))
    texts = [f'<text x="{x[tip] + 4:g}" y="{y[tip] + 4:g}">{escaped(name)}</text>' for tip, name in names.items()]
    texts += [
        f'<text class="support{" unsettled" * bool(topology.has_unsettled_support[node])}" '
        f'x="{x[node] - 4:g}" y="{y[node] - 3:g}">{text}</text>'
        for node, text in labels.items()
    ]
    size = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    return f'<svg id="summary-tree" {size} aria-label="The summary tree"><path d="{path}"/>{"".join(texts)}</svg>'
