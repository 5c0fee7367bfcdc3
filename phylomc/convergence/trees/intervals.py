"""Intervals for probabilities and their differences, from frequencies and effective sample sizes."""

import numpy as np
from scipy.special import betaincinv, ndtri

from phylomc.model.arrays import Floats

Size = Floats | float


def probability_interval(
    frequency: Floats, size: Size, level: float, method: str = "jeffreys"
) -> tuple[Floats, Floats]:
    """Jeffreys's interval or Wilson's (Brown et al. 2001), closed at 0 and 1."""
    if method == "jeffreys":
        shapes = frequency * size + 0.5, (1 - frequency) * size + 0.5
        lower, upper = betaincinv(*shapes, (1 - level) / 2), betaincinv(*shapes, (1 + level) / 2)
    else:
        pull = ndtri((1 + level) / 2) ** 2 / size
        centre = (frequency + pull / 2) / (1 + pull)
        reach = np.sqrt(pull * frequency * (1 - frequency) + pull**2 / 4) / (1 + pull)
        lower, upper = centre - reach, centre + reach
    return np.where(frequency == 0, 0.0, lower), np.where(frequency == 1, 1.0, upper)


def difference_interval(
    a: Floats, size_a: float, b: Floats, size_b: float, level: float, method: str = "agresti-caffo"
) -> tuple[Floats, Floats]:
    """An interval for a − b: Agresti and Caffo's (2000), or Beal's Jeffreys-Perks."""
    z = ndtri((1 + level) / 2)
    if method == "agresti-caffo":
        a, b = (a * size_a + 1) / (size_a + 2), (b * size_b + 1) / (size_b + 2)
        centre, reach = a - b, z * np.sqrt(a * (1 - a) / (size_a + 2) + b * (1 - b) / (size_b + 2))
    else:
        psi = ((a * size_a + 0.5) / (size_a + 1) + (b * size_b + 0.5) / (size_b + 1)) / 2
        u, v, theta = (1 / size_a + 1 / size_b) / 4, (1 / size_a - 1 / size_b) / 4, a - b
        skew, spread = v * (1 - 2 * psi), 4 * psi * (1 - psi)
        centre = (theta + z**2 * skew) / (1 + z**2 * u)
        square = u * (spread - theta**2) + 2 * skew * theta + z**2 * (u**2 * spread + skew**2)
        reach = z * np.sqrt(np.maximum(square, 0)) / (1 + z**2 * u)
    return np.clip(centre - reach, -1, 1), np.clip(centre + reach, -1, 1)
