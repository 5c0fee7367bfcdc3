"""Forward selection for traits that are fitted together, by Wilks's Λ."""

from collections.abc import Iterator

import numpy as np

from phylomc.model.arrays import Floats
from phylomc.shifts.kernels import DEPENDENT, LEAST_RESIDUAL
from phylomc.shifts.likelihood import Likelihood
from phylomc.shifts.problem import Shifts


def forward_path(likelihood: Likelihood, at: tuple[float, float], most: int) -> Iterator[tuple[Shifts, float]]:
    """At a fixed α and error ratio, add the shift that lowers det EᵀE most, and so on; each set with its deviance.

    A branch multiplies the determinant by Λ = 1 − uᵀ(EᵀE)⁻¹u/d, with u the residuals' product with its column, and d
    that column's squared length off the design. Both are kept up to date by Gram and Schmidt's method.
    """
    problem, empty = likelihood.problem, likelihood.block_fit(0, (), at)
    products, squares, deviance = likelihood.branch_products(0, ()), empty.squares, empty.deviance
    basis: Floats = np.empty((most + 1, len(problem.tree)))
    basis[0] = products.columns[0] / np.sqrt(products.own[-1])
    u, d = products.traits - empty.coefficients @ products.columns, products.own - basis[0] ** 2
    shifts: Shifts = ()
    for count in range(1, most + 1):
        allowed = problem.can_shift & (d > 10 * DEPENDENT * products.own)
        explained = np.divide((u * (np.linalg.inv(squares) @ u)).sum(axis=0), d, out=np.zeros(len(d)), where=allowed)
        branch = int(explained.round(9).argmax())
        if not allowed[branch]:
            return
        shifts = problem.identifiable(tuple(sorted((*shifts, branch))))
        deviance += problem.n * np.log(max(1 - explained[branch], LEAST_RESIDUAL))
        yield shifts, deviance
        if explained[branch] > 1 - 1e3 * LEAST_RESIDUAL:
            return
        row = likelihood.cross_products(0, np.array([branch]))[0]
        basis[count] = (row - basis[:count, branch] @ basis[:count]) / np.sqrt(d[branch])
        taken = u[:, branch] / np.sqrt(d[branch])
        u, d, squares = u - np.outer(taken, basis[count]), d - basis[count] ** 2, squares - np.outer(taken, taken)
