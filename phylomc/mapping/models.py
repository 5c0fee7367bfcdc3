"""Models of nucleotides and amino acids, and rates across sites."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib import resources

import numpy as np

from phylomc.errors import InputError
from phylomc.model.alignment import AMINO_ACIDS, DNA
from phylomc.model.arrays import Floats
from phylomc.model.substitution import Model, with_diagonal


def reversible(exchange: Sequence[float] | Floats, frequencies: Sequence[float] | Floats, states: str = DNA) -> Model:
    """At one substitution per unit of length, from the upper triangle of the rates by rows: AC, AG, AT, CG, CT, GT.

    For nucleotides, κ alone gives HKY, and the κs of purines and of pyrimidines give TN93.
    """
    count, given = len(states), np.array([*exchange, *frequencies], float)
    if states == DNA and len(exchange) in (1, 2):
        exchange = [1, exchange[0], 1, 1, exchange[-1], 1]
    if (
        2 * len(exchange) != count * (count - 1)
        or len(frequencies) != count
        or not (0 <= given.min() <= given.max() < np.inf)
    ):
        needed = (
            "nucleotide model needs six rates or κ, and four"
            if states == DNA
            else "protein model needs 190 rates and 20"
        )
        raise InputError(f"a {needed} frequencies, none of them negative")
    rates, root = np.zeros((count, count)), given[-count:] / (given[-count:].sum() or 1)
    rates[_upper_triangle(count)] = exchange
    generator = with_diagonal((rates + rates.T) * root)
    if not (total := -root @ generator.diagonal()) > 0:
        raise InputError("these rates and frequencies allow no substitution")
    return Model(states, generator / total, root)


_upper_triangle = cache(lambda count: np.triu_indices(count, 1))


@cache
def published_matrix(name: str) -> tuple[Floats, Floats]:
    """The exchange rates and the frequencies of a model of amino acids. amino_acids.txt names their sources."""
    numbers = np.ones(len(AMINO_ACIDS) * (len(AMINO_ACIDS) + 1) // 2)
    if name != "poisson":
        text = resources.files(__package__).joinpath("amino_acids.txt").read_text("utf-8")
        numbers = np.array(text.partition(f"\n>{name} ")[2].partition("\n>")[0].partition("\n")[2].split(), float)
    return numbers[: -len(AMINO_ACIDS)], numbers[-len(AMINO_ACIDS) :]


def with_rate_variation(
    model: Model, alpha: float | None, count: int, pinvar: float = 0, medians: bool = False
) -> Model:
    """Gamma categories, by their means or as in BEAST by their rescaled medians, and invariant sites. The mean
    rate is 1.
    """
    if not 0 <= pinvar < 1 or (alpha is not None and not 0 < alpha < np.inf):
        raise InputError("the gamma shape must be positive, and the share of invariant sites below 1")
    rates = np.ones(1)
    if alpha is not None:
        from scipy.special import gammainc, gammaincinv

        if medians:
            rates = gammaincinv(alpha, (np.arange(count) + 0.5) / count)
        else:
            rates = np.diff(gammainc(alpha + 1, gammaincinv(alpha, np.arange(count + 1) / count)))
    categories = [(rate, (1 - pinvar) / len(rates)) for rate in (rates / rates.mean() / (1 - pinvar)).tolist()]
    return replace(model, categories=(*categories, *([(0.0, pinvar)] if pinvar else [])))
