"""Support for shifts, by resampling whitened residuals."""

from dataclasses import replace
from functools import partial

import numpy as np

from phylomc.model.arrays import Floats
from phylomc.parallel import Workers
from phylomc.shifts.contrasts import colour
from phylomc.shifts.likelihood import Fit, Likelihood
from phylomc.shifts.problem import Problem
from phylomc.shifts.search import Search


def fitted_values(problem: Problem, fit: Fit) -> Floats:
    """The expected value at every tip, by trait and node."""
    fitted = np.repeat(fit.changes[:, :1], len(problem.tree), axis=1)
    alphas = np.array([[one.alpha] for one in fit.traits])
    for node, change in zip(fit.shifts, fit.changes.T[1:], strict=True):
        clade, reached = slice(problem.tree.first_descendant[node], node + 1), np.ones(1)
        if problem.has_fossils:
            elapsed = problem.upper_age[node] - problem.age[clade]
            reached = np.expm1(-alphas * elapsed) / np.expm1(-alphas * max(problem.shift_time[node], 1e-300))
        fitted[:, clade] += change[:, None] * reached
    return fitted


def residual_contrasts(problem: Problem, fit: Fit) -> Likelihood:
    """A likelihood whose foldings hold the contrasts of the residuals, at the fit's α."""
    residuals = Likelihood(replace(problem, values=problem.values - fitted_values(problem, fit)))
    for block, one in enumerate(fit.blocks):
        residuals.block_fit(block, (), (one.alpha, one.ratio))
    return residuals


def _replicate(problem: Problem, fit: Fit, most: int | None, local: bool, seed: int, index: int) -> list[int]:
    rng, residuals = np.random.default_rng([seed, index]), residual_contrasts(problem, fit)
    values = np.empty_like(problem.values)
    for folding, rows, one in zip(residuals.foldings, problem.blocks, fit.blocks, strict=True):
        real = np.flatnonzero(folding.scale > 0)
        white = np.zeros_like(folding.white)
        white[:, real] = folding.white[:, rng.choice(real, len(real))]  # a block's traits together, to stay correlated
        for drawn, row in zip(white, values[rows], strict=True):
            colour(drawn, residuals.tree, folding, one.alpha, row)
    values = np.where(np.isnan(problem.values), np.nan, values + fitted_values(problem, fit))
    spread = np.nanstd(values, axis=1, ddof=1, keepdims=True).clip(1e-12)
    noise = problem.noise / spread**2 if problem.options.error == "known" else problem.noise
    search = Search(replace(problem, values=values / spread, noise=noise), most)
    return sorted(search.placements(search.run(local)))


def support(
    problem: Problem, fit: Fit, most: int | None, local: bool, replicates: int, seed: int, workers: Workers
) -> Floats:
    """By branch, the share of replicates that have a shift there, or one that is equivalent."""
    found = workers.spread(partial(_replicate, problem, fit, most, local, seed), range(replicates), "Bootstrap")
    return (
        np.bincount(np.array([node for nodes in found for node in nodes], int), minlength=len(problem.tree))
        / replicates
    )
