"""A substitution model on a tree."""

from dataclasses import dataclass

import numpy as np

from phylomc.model.arrays import Floats
from phylomc.model.tree import Tree


@dataclass(frozen=True, eq=False)
class Model:
    """`generator` is Q, `root` the distribution at the root, and `categories` pairs a rate with its probability."""

    states: str
    generator: Floats
    root: Floats
    categories: tuple[tuple[float, float], ...] = ((1.0, 1.0),)


@dataclass(frozen=True, eq=False)
class Draw:
    """One tree with its model. `log_likelihood` is what the run recorded for it, if that is known."""

    tree: Tree
    model: Model
    rooted: bool = True
    generation: int | None = None
    log_likelihood: float | None = None


def with_diagonal(rates: Floats) -> Floats:
    """The generator that has these rates off its diagonal."""
    rates = rates - np.diag(rates.diagonal())
    return rates - np.diag(rates.sum(axis=1))
