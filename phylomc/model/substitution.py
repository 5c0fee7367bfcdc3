"""A substitution model on a tree."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylomc.model.arrays import Floats
from phylomc.model.tree import Tree


@dataclass(frozen=True, eq=False)
class Model:
    """`generator` is Q, `root` the distribution at the root, and `categories` pairs a rate with its probability."""

    states: Sequence[str]
    generator: Floats
    root: Floats
    categories: tuple[tuple[float, float], ...] = ((1.0, 1.0),)

    @property
    def letters(self) -> str:
        """The states of a model of sequences, which are single characters."""
        return "".join(self.states)


@dataclass(frozen=True, eq=False)
class Part:
    """The model of one partition, and its tree in expected substitutions."""

    tree: Tree
    model: Model


@dataclass(frozen=True, eq=False)
class Draw:
    """One sample. Its parts have one topology. `log_likelihood` is what the run recorded for them, if that is known."""

    parts: tuple[Part, ...]
    rooted: bool = True
    generation: int | None = None
    log_likelihood: float | None = None

    @property
    def tree(self) -> Tree:
        return self.parts[0].tree

    @property
    def model(self) -> Model:
        return self.parts[0].model


def with_diagonal(rates: Floats) -> Floats:
    """The generator that has these rates off its diagonal."""
    rates = rates - np.diag(rates.diagonal())
    return rates - np.diag(rates.sum(axis=1))
