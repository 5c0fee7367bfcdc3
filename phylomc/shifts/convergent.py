"""Convergent regimes: shifts that reach the same optimum."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.optimize import minimize_scalar

from phylomc.model.arrays import Floats
from phylomc.shifts.likelihood import BlockFit, Fit, Likelihood, score

Classes = tuple[int, ...]
_LEADERS = 4


class Convergence:
    """Merges the regimes of one fit. The shifts stay, and α is fitted anew; error variances keep their ratio to σ²."""

    def __init__(self, likelihood: Likelihood, fit: Fit) -> None:
        self._likelihood, self._problem, self._free = likelihood, likelihood.problem, fit
        self._above, self._sizes = self._problem.nesting(fit.shifts)
        self._ages = self._problem.shift_time[list(fit.shifts)]
        self._fits: dict[Classes, Fit] = {}

    def best(self) -> Fit:
        """The best on the path of equation 2.7 if there is one trait, then merging pairs while the score falls."""
        fit = replace(self._free, classes=tuple(range(len(self._sizes))))
        if len(fit.traits) == 1 and len(fit.shifts) > 1:
            fit = min([fit, *map(self.fit, filter(self._keeps_shifts, set(self._fused_path())))], key=_rank)
        while (merged := min([fit, *map(self.fit, self._leading_merges(fit))], key=_rank)) is not fit:
            fit = merged
        return fit

    def _keeps_shifts(self, classes: Classes) -> bool:
        return all(classes[regime] != classes[self._above[regime]] for regime in range(1, len(classes)))

    def _design(self, classes: Classes, alpha: float) -> Floats:
        """From the distinct optima to the intercept and the changes in the mean."""
        member = np.eye(max(classes) + 1)[list(classes)]
        return np.vstack([member[0], -np.expm1(-alpha * self._ages)[:, None] * (member[1:] - member[self._above[1:]])])

    def _block_fit(self, block: int, classes: Classes, log_alpha: float) -> tuple[BlockFit, Floats]:
        free = self._likelihood.block_fit(
            block, self._free.shifts, (math.exp(log_alpha), self._free.blocks[block].ratio)
        )
        # An orthonormal basis keeps pBIC's determinant that of Z, so that it does not reward α → 0.
        design = self._design(classes, free.alpha)[1:, 1:]
        basis = np.zeros((len(classes), design.shape[1] + 1))
        basis[0, 0], basis[1:, 1:] = 1, np.linalg.qr(design)[0]
        size, data = len(classes), self._likelihood.data[block]
        gram, values = basis.T @ free.products[:size, :size] @ basis, basis.T @ free.products[:size, size:]
        solution = np.linalg.lstsq(gram, values, 1e-14)[0]
        away = basis @ solution - free.coefficients.T
        added = away.T @ free.products[:size, :size] @ away
        if data.known_error:
            sigma2, deviance = free.sigma2, free.deviance + added.item() / free.sigma2
        else:
            growth = np.linalg.slogdet(free.squares + added)[1] - np.linalg.slogdet(free.squares)[1]
            sigma2, deviance = free.sigma2 * math.exp(growth / len(added)), free.deviance + data.tips * growth
        spectrum = np.linalg.eigvalsh(gram)
        log_det = float(np.log(spectrum[spectrum > 1e-14 * spectrum[-1]]).sum())
        return replace(free, sigma2=sigma2, deviance=deviance, log_det=log_det, added_squares=added), (
            basis @ solution
        ).T

    def fit(self, classes: Classes) -> Fit:
        if classes not in self._fits:
            low, high = map(math.log, self._problem.alpha_bounds)
            fits = []
            for block in range(len(self._free.blocks)):

                def deviance(log_alpha: float, block: int = block) -> float:
                    return self._block_fit(block, classes, log_alpha)[0].deviance

                start = min([*np.linspace(low, high, 8), math.log(self._free.blocks[block].alpha)], key=deviance)
                found = minimize_scalar(
                    deviance, bounds=(max(low, start - 3), min(high, start + 3)), options={"xatol": 1e-3}
                )
                fits.append(self._block_fit(block, classes, min(start, found.x, key=deviance)))
            blocks, sizes = [fit for fit, _ in fits], np.bincount(classes, self._sizes).astype(int).tolist()
            total = score(self._problem, blocks, len(self._free.shifts), sizes)
            self._fits[classes] = Fit(self._free.shifts, total, blocks, np.vstack([c for _, c in fits]), classes)
        return self._fits[classes]

    def _optima(self, classes: Classes, fit: BlockFit) -> tuple[Floats, Floats]:
        """The precision of the optima relative to the root's, and their estimates in uncorrelated mixtures of the
        block's traits, by optimum and mixture.
        """
        design, products = self._design(classes, fit.alpha)[1:, 1:], fit.products[1:, 1:]
        products = products - np.outer(fit.products[0, 1:], fit.products[0, 1:]) / fit.products[0, 0]
        shifts = len(design)
        precision = design.T @ products[:shifts, :shifts] @ design / fit.sigma2
        optima = np.linalg.lstsq(precision, design.T @ products[:shifts, shifts:] / fit.sigma2, None)[0]
        return precision, np.linalg.solve(np.linalg.cholesky(fit.rates / fit.sigma2), optima.T).T

    def _leading_merges(self, fit: Fit) -> list[Classes]:
        """The merges of two optima that Wald's test objects to least."""
        classes = fit.classes or ()
        pairs = [
            pair for pair in combinations(range(max(classes) + 1), 2) if self._keeps_shifts(_joined(classes, [pair]))
        ]
        if not pairs:
            return []
        differences, wald = _differences(pairs, max(classes) + 1), np.zeros(len(pairs))
        for precision, optima in (self._optima(classes, one) for one in fit.blocks):
            wald += ((differences @ optima) ** 2).sum(axis=1) / (
                ((differences @ np.linalg.pinv(precision)) * differences).sum(axis=1) + 1e-300
            )
        return [_joined(classes, [pairs[index]]) for index in np.argsort(wald, kind="stable")[:_LEADERS]]

    def _fused_path(self) -> Iterator[Classes]:
        """The generalised lasso on the differences between optima, on a grid of penalties, by ADMM."""
        free = tuple(range(len(self._sizes)))
        pairs = [(a, b) for a, b in combinations(free, 2) if self._above[a] != b and self._above[b] != a]
        differences = _differences(pairs, len(free))
        precision, optima = self._optima(free, self._free.blocks[0])
        optima = optima[:, 0]
        stiffness, target = np.trace(precision) / len(free) ** 2, precision @ optima
        solve = np.linalg.pinv(precision + stiffness * differences.T @ differences)
        fused, dual = differences @ optima, np.zeros(len(pairs))
        for penalty in np.abs(target).max() * np.geomspace(1e-4, 1, 30):
            for _ in range(100):
                moved = differences @ (solve @ (target + stiffness * (fused - dual) @ differences)) + dual
                dual = np.clip(moved, -penalty / stiffness, penalty / stiffness)
                fused = moved - dual
            yield _joined(free, [pairs[index] for index in np.flatnonzero(fused == 0)])


def _rank(fit: Fit) -> tuple[float, Classes]:
    return round(fit.score, 6), fit.classes or ()


def _differences(pairs: list[tuple[int, int]], count: int) -> Floats:
    unit = np.eye(count)[:, 1:]
    return unit[[a for a, _ in pairs]] - unit[[b for _, b in pairs]]


def _joined(classes: Classes, pairs: list[tuple[int, int]]) -> Classes:
    """The classes with these pairs made one, numbered by first appearance."""
    label = list(range(max(classes) + 1))
    for a, b in pairs:
        if label[a] != label[b]:
            label = [label[a] if old == label[b] else old for old in label]
    numbers: dict[int, int] = {}
    return tuple(numbers.setdefault(label[old], len(numbers)) for old in classes)
