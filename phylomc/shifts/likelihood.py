"""Maximum likelihood fits of given shifts, and their scores."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylomc.model.arrays import Flags, Floats, Ints
from phylomc.parallel import cached_property
from phylomc.shifts import kernels
from phylomc.shifts.problem import Problem, Shifts, longest_path

_ERRORS = {"none": kernels.NO_ERROR, "known": kernels.KNOWN_ERROR, "estimate": kernels.ESTIMATED_ERROR}
_ALPHA_GRID, _RATIO_GRID, _TOLERANCE = 10, 17, 1e-4


@dataclass(frozen=True, eq=False)
class TraitFit:
    """`products` are those of the intercept, the shifts and the values under V⁻¹. `estimable` marks the columns."""

    alpha: float
    ratio: float
    deviance: float
    sigma2: float
    log_det: float
    products: Floats
    estimable: Flags

    @cached_property
    def swept(self) -> Floats:
        """(ZᵀV⁻¹Z)⁻¹, bordered by the coefficients and minus the residual sum of squares; 0 where not estimable."""
        at = np.flatnonzero(self.estimable)
        swept = np.zeros_like(self.products)
        swept[at[:, None], at] = np.linalg.inv(self.products[at[:, None], at])
        swept[:, -1] = swept[-1] = swept @ self.products[-1]
        swept[-1, -1] = -max(self.products[-1, -1] - swept[-1] @ self.products[-1], 1e-10 * self.products[-1, -1])
        return swept

    @property
    def coefficients(self) -> Floats:
        return self.swept[-1, :-1]


@dataclass(frozen=True, eq=False)
class Fit:
    """`classes[r]` numbers the distinct optimum of regime r, where regime 0 is the root's and r that of shift r."""

    shifts: Shifts
    score: float
    traits: Sequence[TraitFit]
    coefficients: Floats | None = None
    classes: tuple[int, ...] | None = None

    @property
    def changes(self) -> Floats:
        """By trait: the intercept, then each shift's change in the mean."""
        return np.array([fit.coefficients for fit in self.traits]) if self.coefficients is None else self.coefficients


def penalty(problem: Problem, shifts: int, optima: int) -> float:
    """The part of the criterion that depends on counts alone. Without convergence there is one more optimum
    than shifts.
    """
    n, m = problem.n, len(problem.names)
    extra = m * (problem.error == "estimate")
    parameters = shifts + m * (optima + 2) + extra
    if problem.criterion == "pbic":
        return 2 * shifts * math.log(2 * n - 3) + (2 * m + extra) * math.log(n)
    if problem.criterion == "bic":
        return parameters * math.log(n)
    if problem.criterion == "aicc":
        spare = int(problem.counts.sum()) - parameters - 1
        return 2 * parameters + 2 * parameters * (parameters + 1) / spare if spare > 0 else math.inf
    return (3 * m + extra + (shifts + optima - 2 if shifts else 0)) * math.log(n)


def score(problem: Problem, fits: Sequence[TraitFit], shifts: int, sizes: Sequence[int]) -> float:
    """The criterion, on the standard scale, where the traits' variance s² is 1. `sizes` counts each optimum's tips."""
    total = sum(fit.deviance for fit in fits) + penalty(problem, shifts, len(sizes))
    if problem.criterion == "pbic":
        total += sum(fit.log_det - min(int(fit.estimable.sum()), len(sizes)) * math.log(fit.sigma2) for fit in fits)
    if problem.criterion == "mbic" and shifts:
        total += len(fits) * sum(map(math.log, sizes))
    return total


class Likelihood:
    """Holds work space and remembers its fits, so each thread needs its own."""

    def __init__(self, problem: Problem) -> None:
        self.problem, tree = problem, problem.tree
        sibling = np.full(len(tree), -1)
        children = tree.children.values
        has_next = tree.parent[children[:-1]] == tree.parent[children[1:]]
        sibling[children[:-1][has_next]] = children[1:][has_next]
        self.links, self._times = np.array([tree.parent, sibling], np.int64), np.array([problem.age, tree.length])
        self.work = np.zeros((len(problem.names), kernels.WORK_ROWS, len(tree)))
        self._longest_path = longest_path(tree)
        self.fits: dict[Shifts, Fit] = {}

    def columns(self, shifts: Sequence[int]) -> Ints:
        return np.array([len(self.problem.tree) - 1, *shifts], np.int64)

    def _paths(self, count: int) -> tuple[Ints, Floats]:
        return np.empty(count * self._longest_path, np.int32), np.empty(count * self._longest_path)

    def trait_fit(self, trait: int, shifts: Shifts, at: tuple[float, float] | None = None) -> TraitFit:
        """The best α and error ratio, or the fit `at` these. `work[trait]` is left with its contrasts."""
        problem, size = self.problem, len(shifts) + 2
        states = np.zeros((2, 13))
        if at is None:
            # Measurement error trades off against α, which gives the likelihood more peaks to tell apart.
            low, high = map(math.log, problem.alpha_bounds)
            states[0, :5] = low, low, high, _ALPHA_GRID * (1 if problem.error == "none" else 2), _TOLERANCE
            states[1, :5] = 0, -15, 9, _RATIO_GRID * (problem.error != "none"), 10 * _TOLERANCE
        else:
            states[:, 0] = np.log(at)
        gram = np.zeros((2, size, size))
        deviance, sigma2, log_det = kernels.maximise(
            self.columns(shifts), self.links, self._times, problem.values[trait], problem.noise[trait],
            problem.random_root, _ERRORS[problem.error], int(problem.counts[trait]),
            states, self.work[trait], *self._paths(size), np.zeros(size, np.int64), gram,
        )  # fmt: skip
        return TraitFit(
            math.exp(states[0, 0]),
            math.exp(states[1, 0]),
            deviance,
            sigma2,
            log_det,
            gram[0],
            gram[1].diagonal()[:-1] > 0,
        )

    def fit(self, shifts: Shifts) -> Fit | None:
        """None if these sorted shifts are not identifiable, which is when a regime reaches no tip."""
        if shifts not in self.fits:
            sizes = self.problem.nesting(shifts)[1]
            if min(sizes) < 1:
                return None
            fits = [self.trait_fit(trait, shifts) for trait in range(len(self.work))]
            self.fits[shifts] = Fit(shifts, score(self.problem, fits, len(shifts), sizes), fits)
        return self.fits[shifts]

    def cross_products(self, trait: int, columns: Ints, with_values: bool = False) -> Floats:
        """Rows of XᵀV⁻¹X at the trait's latest fit; if asked, followed by XᵀV⁻¹y and the diagonal."""
        products = np.empty((len(columns) + 2 * with_values, len(self.problem.tree)))
        kernels.cross_products(columns, self.links, self.work[trait], *self._paths(1), products)
        return products
