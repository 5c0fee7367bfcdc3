"""Support for shifts, by resampling whitened residuals."""

from dataclasses import replace
from functools import partial

import numpy as np

from phylomc.model.arrays import Floats
from phylomc.parallel import Workers
from phylomc.shifts import kernels
from phylomc.shifts.likelihood import Fit, Likelihood
from phylomc.shifts.problem import Problem
from phylomc.shifts.search import Search


def fitted_values(problem: Problem, fit: Fit) -> Floats:
    """The expected value at every node, by trait."""
    fitted = np.repeat(fit.changes[:, :1], len(problem.tree), axis=1)
    for node, change in zip(fit.shifts, fit.changes.T[1:], strict=True):
        fitted[:, problem.tree.first_descendant[node] : node + 1] += change[:, None]
    return fitted


def residual_contrasts(problem: Problem, fit: Fit) -> Likelihood:
    """A likelihood whose work space holds the contrasts of the residuals, at the fit's α."""
    residuals = Likelihood(replace(problem, values=problem.values - fitted_values(problem, fit)))
    for trait, one in enumerate(fit.traits):
        residuals.trait_fit(trait, (), (one.alpha, one.ratio))
    return residuals


def _replicate(problem: Problem, fit: Fit, most: int | None, local: bool, seed: int, index: int) -> list[int]:
    rng, residuals = np.random.default_rng([seed, index]), residual_contrasts(problem, fit)
    values = np.empty_like(problem.values)
    for work, row in zip(residuals.work, values, strict=True):
        white, real = np.zeros(len(row)), work[kernels.SCALE] > 0
        white[real] = rng.choice(work[kernels.WHITE, real], real.sum())
        kernels.colour(white, residuals.links, work, row)
    values = np.where(np.isnan(problem.values), np.nan, values + fitted_values(problem, fit))
    spread = np.nanstd(values, axis=1, ddof=1, keepdims=True).clip(1e-12)
    noise = problem.noise / spread**2 if problem.error == "known" else problem.noise
    search = Search(replace(problem, values=values / spread, noise=noise), most)
    found = search.run(local)
    return sorted({*found.shifts, *(branch for _, branch in search.equivalents(found))})


def support(
    problem: Problem, fit: Fit, most: int | None, local: bool, replicates: int, seed: int, workers: Workers
) -> Floats:
    """By branch, the share of replicates that have a shift there, or one that is equivalent."""
    found = workers.spread(partial(_replicate, problem, fit, most, local, seed), range(replicates), "Bootstrap")
    return (
        np.bincount(np.array([node for nodes in found for node in nodes], int), minlength=len(problem.tree))
        / replicates
    )
