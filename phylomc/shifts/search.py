"""The search for shifts: the thesis's two rounds of lasso and backward elimination, then single changes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from phylomc.model.arrays import Floats
from phylomc.shifts import search_kernels
from phylomc.shifts.kernels import DEPENDENT
from phylomc.shifts.lasso import lasso_path
from phylomc.shifts.likelihood import Fit, Likelihood, penalty, score
from phylomc.shifts.problem import LEAST_ALPHA, Problem, Shifts

_STARTS, _LEADERS = 3, 8


class Search:
    def __init__(self, problem: Problem, most: int | None = None) -> None:
        self.problem, self.likelihood = problem, Likelihood(problem)
        self.most = max(0, min(min(problem.n // 2, 100) if most is None else most, int(problem.counts.min()) - 3))
        self._penalties = np.minimum(
            [penalty(problem, count, count + 1) for count in range(problem.n + 2)],
            1e12 + 1e6 * np.arange(problem.n + 2),
        )
        # mBIC's term for regime sizes is screened by clade sizes; the leaders then get the exact score.
        self._costs = len(problem.names) * np.log(problem.clade_sizes) * (problem.criterion == "mbic")

    def ranked(self) -> list[Fit]:
        """Every fit so far that has no more than the allowed shifts, the best first."""
        fits = (fit for fit in self.likelihood.fits.values() if len(fit.shifts) <= self.most)
        return sorted(fits, key=lambda fit: (round(fit.score, 6), fit.shifts))

    def run(self, local: bool = True) -> Fit:
        empty = self.likelihood.fit(())
        assert empty is not None
        if not self.most:
            return empty
        at = [(LEAST_ALPHA, fit.ratio) for fit in empty.traits]
        for _ in range(2):
            for shifts in list(lasso_path(self.likelihood, at, self.most)):
                fit = self.likelihood.fit(shifts) if len(shifts) < self.problem.counts.min() - 1 else None
                while fit and fit.shifts and (fewer := self._eliminated(fit)) != fit.shifts:
                    fit = self.likelihood.fit(fewer)
            at = [(fit.alpha, fit.ratio) for fit in self.ranked()[0].traits]
        if local:
            visited: set[Shifts] = set()
            by_size = {len(fit.shifts): fit for fit in reversed(self.ranked())}
            for fit in [*sorted(by_size.values(), key=lambda fit: fit.score)[:_STARTS], empty]:
                self._descend(fit, visited)
        return self._plainest(self.ranked()[0])

    def _eliminated(self, fit: Fit) -> Shifts:
        kept = np.ones(len(fit.shifts) + 1, bool)
        swept, costs = np.array([one.swept for one in fit.traits]), self._costs[self.likelihood.columns(fit.shifts)]
        search_kernels.eliminate(
            swept, self.problem.counts, self._penalties, self.problem.criterion == "pbic", costs, kept
        )
        return tuple(node for node, stays in zip(fit.shifts, kept[1:].tolist(), strict=True) if stays)

    def _descend(self, fit: Fit, visited: set[Shifts]) -> None:
        while fit.shifts not in visited:
            visited.add(fit.shifts)
            for candidate in map(self.likelihood.fit, list(self._leading_changes(fit))):
                if candidate and candidate.score < fit.score - 1e-6:
                    fit = candidate

    def _projections(self, fit: Fit) -> Iterator[tuple[Floats, Floats, Floats, Floats]]:
        """For each trait and every branch: its regression on the fit's columns, its product with the residuals, the
        squared length that is left of it, and its whole squared length.
        """
        for trait, one in enumerate(fit.traits):
            self.likelihood.trait_fit(trait, (), (one.alpha, one.ratio))
            products = self.likelihood.cross_products(trait, self.likelihood.columns(fit.shifts), True)
            rows, (values, diagonal) = products[:-2], products[-2:]
            regression = one.swept[:-1, :-1] @ rows
            yield regression, values - one.coefficients @ rows, diagonal - (regression * rows).sum(axis=0), diagonal

    def _leading_changes(self, fit: Fit) -> Iterator[Shifts]:
        """The additions, removals and moves of one shift that look best at the fit's α, by rank-one updates.

        `change[j, b]` is for dropping shift j (none for 0) and adding branch b (none for the root).
        """
        k, root = len(fit.shifts), len(self.problem.tree) - 1
        count = k - (np.arange(k + 1) > 0)[:, None] + (np.arange(root + 1) < root)
        dropped_cost = np.append(0, self._costs[list(fit.shifts)])[:, None]
        change = self._penalties[count] - self._penalties[k] + np.append(self._costs[:-1], 0) - dropped_cost
        informative = np.zeros(change.shape, bool)
        for one, n, (regression, product, left, whole) in zip(
            fit.traits, self.problem.counts, self._projections(fit), strict=True
        ):
            squares, pivot = -one.swept[-1, -1], one.swept.diagonal()[:-1, None]
            drops = (pivot > 0) & (np.arange(k + 1) > 0)[:, None]
            inverse = np.divide(1, pivot, out=np.zeros_like(pivot), where=drops)
            product = product + regression * one.coefficients[:, None] * inverse
            left = left + regression**2 * inverse
            adds = left > 10 * DEPENDENT * whole
            left = np.where(adds, left, 1)
            after = squares + one.coefficients[:, None] ** 2 * inverse - adds * product**2 / left
            growth = np.log(np.maximum(after / squares, 1e-10))
            change += n * growth
            if self.problem.criterion == "pbic":
                gained = 1.0 * adds - drops
                change += (
                    np.log(left * np.where(drops, pivot, 1)) - (k + 1 + gained) * growth - gained * np.log(squares / n)
                )
            informative |= adds
        allowed = informative & self.problem.can_shift
        allowed[1:, root] = True
        change[~allowed | (count > self.most) | (np.abs(change) < 1e-6)] = np.inf
        for rows, columns in (
            (slice(0, 1), slice(root)),
            (slice(1, None), slice(root, None)),
            (slice(1, None), slice(root)),
        ):
            block = change[rows, columns].round(6)
            flat = block.ravel()
            limit = np.partition(flat, _LEADERS)[_LEADERS] if len(flat) > _LEADERS else np.inf
            near = np.flatnonzero((flat <= limit) & np.isfinite(flat))
            for place in near[np.argsort(flat[near], kind="stable")][:_LEADERS].tolist():
                drop, add = place // block.shape[1] + rows.start, place % block.shape[1] + (columns.start or 0)
                yield tuple(sorted({*fit.shifts[: max(drop - 1, 0)], *fit.shifts[drop:], add} - {root}))

    def may_be_chance(self, fit: Fit) -> bool:
        """Whether BIC prefers no shift to those that pBIC chose. In several traits at once, pBIC charges too little."""
        empty, by_bic = self.likelihood.fit(()), replace(self.problem, criterion="bic")
        if self.problem.criterion != "pbic" or len(fit.traits) < 2 or empty is None:
            return False
        found, none = (score(by_bic, f.traits, len(f.shifts), by_bic.nesting(f.shifts)[1]) for f in (fit, empty))
        return found > none

    def equivalents(self, fit: Fit) -> list[tuple[int, int]]:
        """Pairs of a shift and another branch to which it can move with the tips staying in the same groups."""
        tree, (above, sizes) = self.problem.tree, self.problem.nesting(fit.shifts)
        own = tree.is_tip & (self.problem.regime_of_nodes(fit.shifts) == np.arange(len(sizes))[:, None])
        below = tree.count_below(own)
        inside = below == np.array(sizes)[:, None]
        # A clade made of whole regimes can replace any shift whose two sides it separates.
        whole = (inside | (below == 0)).all(axis=0) & self.problem.can_shift
        whole[list(fit.shifts)] = False
        moves = np.argwhere((inside[1:] != inside[above[1:]]) & whole)
        return [(fit.shifts[shift], branch) for shift, branch in moves.tolist()]

    def _plainest(self, fit: Fit) -> Fit:
        """Among equivalent placements, move to smaller changes, as the lasso would."""

        def size(fit: Fit) -> tuple[float, Shifts]:
            return round(float(np.sqrt((fit.changes[:, 1:] ** 2).sum(axis=0)).sum()), 3), fit.shifts

        while True:
            moved = (tuple(sorted({*fit.shifts, new} - {old})) for old, new in self.equivalents(fit))
            best = min(
                [fit, *(one for one in map(self.likelihood.fit, moved) if one and one.score < fit.score + 1e-4)],
                key=size,
            )
            if best is fit:
                return fit
            fit = best
