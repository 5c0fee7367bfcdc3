"""Nucleotide models and rates across sites."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phylomc.errors import InputError
from phylomc.model.alignment import DNA
from phylomc.model.arrays import Floats
from phylomc.model.substitution import Model, with_diagonal

_PAIRS = np.triu_indices(4, 1)


def reversible(exchange: Sequence[float] | Floats, frequencies: Sequence[float] | Floats) -> Model:
    """GTR from the rates AC, AG, AT, CG, CT and GT, or HKY from κ alone, at one substitution per unit of length."""
    given = np.array([*exchange, *frequencies], float)
    if len(exchange) not in (1, 6) or len(frequencies) != 4 or not np.isfinite(given).all() or given.min() < 0:
        raise InputError("a nucleotide model needs six rates or κ, and four frequencies, none of them negative")
    rates, root = np.zeros((4, 4)), given[-4:] / (given[-4:].sum() or 1)
    rates[_PAIRS] = exchange if len(exchange) == 6 else [1, exchange[0], 1, 1, exchange[0], 1]
    generator = with_diagonal((rates + rates.T) * root)
    if not (total := -root @ generator.diagonal()) > 0:
        raise InputError("these rates and frequencies allow no substitution")
    return Model(DNA, generator / total, root)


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
