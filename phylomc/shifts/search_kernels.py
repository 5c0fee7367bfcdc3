"""The inner loops of the search, on small matrices of products at a fixed α."""

import math
from typing import NamedTuple

from phylomc.jit import kernel, vector_kernel
from phylomc.model.arrays import Flags, Floats, Ints


@vector_kernel
def descend(gram: Floats, gradient: Floats, coefficients: Floats, penalty: float, proposal: Floats) -> None:
    """Block coordinate descent for the group lasso (equation 2.8 of the thesis), which for one trait is the lasso
    (equation 2.4). Arrays are by trait, then branch; `proposal` is work space.
    """
    traits, branches = coefficients.shape
    for _ in range(300):
        largest = 0.0
        for branch in range(branches):
            curvature, norm = 1e-300, 0.0
            for trait in range(traits):
                curvature = max(curvature, gram[trait, branch, branch])
            for trait in range(traits):
                proposal[trait] = curvature * coefficients[trait, branch] + gradient[trait, branch]
                norm += proposal[trait] ** 2
            shrink = (1 - penalty / math.sqrt(norm)) / curvature if norm > penalty**2 else 0.0
            for trait in range(traits):
                change = shrink * proposal[trait] - coefficients[trait, branch]
                if change:
                    coefficients[trait, branch] += change
                    largest = max(largest, abs(change) * curvature)
                    for other in range(branches):
                        gradient[trait, other] -= change * gram[trait, branch, other]
        if largest < 1e-4 * penalty:
            break


class Charges(NamedTuple):
    """`penalties` is by the number of shifts, and `costs` by column. `counts` has each trait's tips with data."""

    penalties: Floats
    costs: Floats
    counts: Ints
    with_determinant: bool


@kernel
def eliminate(swept: Floats, charges: Charges, kept: Flags) -> None:
    """Backward elimination at a fixed α, by the sweep operator: drop the shift that helps the score most, until none
    does. Column 0 is the intercept.

    `swept[trait]` is (ZᵀV⁻¹Z)⁻¹, bordered by the coefficients and minus the residual sum of squares.
    """
    (penalties, costs, counts, with_determinant), size = charges, len(kept)
    for left in range(size - 1, 0, -1):
        best, least = 0, 0.0
        for shift in range(1, size):
            if kept[shift]:
                change = penalties[left - 1] - penalties[left] - costs[shift]
                for trait in range(len(swept)):
                    pivot, squares = swept[trait, shift, shift], -swept[trait, size, size]
                    if pivot > 0:
                        growth = math.log1p(swept[trait, shift, size] ** 2 / pivot / squares)
                        change += counts[trait] * growth
                        if with_determinant:
                            change += math.log(pivot * squares / counts[trait]) - left * growth
                if change < least:
                    best, least = shift, change
        if not best:
            return
        kept[best] = False
        for trait in range(len(swept)):
            for row in range(size + 1):
                if swept[trait, best, best] > 0 and (row == size or kept[row]):
                    factor = swept[trait, row, best] / swept[trait, best, best]
                    for column in range(size + 1):
                        swept[trait, row, column] -= factor * swept[trait, best, column]
