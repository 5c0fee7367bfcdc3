"""A fit as tables, in the units of the user's tree and traits."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from phylomc.errors import Warn, listing
from phylomc.model.arrays import Floats
from phylomc.model.table import Table, Taxa
from phylomc.model.tree import Tree
from phylomc.shifts import kernels
from phylomc.shifts.bootstrap import fitted_values, residual_contrasts
from phylomc.shifts.likelihood import Fit
from phylomc.shifts.problem import Problem
from phylomc.shifts.search import Search

_STRONG_CORRELATION = 0.5


@dataclass(frozen=True)
class ShiftRow:
    shift: int
    clade: Taxa
    tips: int
    age: float
    trait: str
    optimum_change: float
    mean_change: float
    support: float
    regime: int


@dataclass(frozen=True)
class ModelRow:
    trait: str
    alpha: float
    half_life: float
    sigma2: float
    intercept: float
    log_likelihood: float
    error_variance: float
    note: str | None


@dataclass(frozen=True)
class CladeRow:
    clade: Taxa
    clade_frequency: float
    shift_frequency: float
    trait: str
    mean_change: float


@dataclass(frozen=True, eq=False)
class Finding:
    """`support` is by node."""

    problem: Problem
    fit: Fit
    support: Floats | None = None

    @property
    def tree(self) -> Tree:
        tree = self.problem.tree
        return Tree(tree.parent, np.append(tree.length[:-1] * self.problem.height, np.nan), tree.names)

    @property
    def regimes(self) -> list[int]:
        """The regime of each node; convergent shifts share one."""
        regimes = self.problem.regime_of_nodes(self.fit.shifts)
        return (regimes if self.fit.classes is None else np.array(self.fit.classes)[regimes]).tolist()

    @property
    def observed(self) -> Floats:
        return self._in_units(self.problem.values)

    def _in_units(self, values: Floats) -> Floats:
        return values[:, self.problem.tree.tips] * self.problem.scales[:, None] + self.problem.means[:, None]

    def _score(self, fit: Fit) -> float:
        return fit.score + 2 * float(self.problem.counts @ np.log(self.problem.scales))

    def shift_rows(self) -> list[ShiftRow]:
        problem, rows, regimes, changes = self.problem, [], self.regimes, self.fit.changes
        for number, node in enumerate(self.fit.shifts, 1):
            clade, age = problem.tree.taxa_below(node), float(problem.upper_age[node])
            support = math.nan if self.support is None else self.support[node]
            for trait, one in enumerate(self.fit.traits):
                change = changes[trait, number] * problem.scales[trait] if one.estimable[number] else math.nan
                optimum = change / -math.expm1(-one.alpha * age) if age else math.nan
                rows.append(
                    ShiftRow(
                        number,
                        clade,
                        len(clade),
                        age * problem.height,
                        problem.names[trait],
                        optimum,
                        change,
                        support,
                        regimes[node],
                    )
                )
        return rows

    def model_rows(self) -> list[ModelRow]:
        problem, rows = self.problem, []
        for trait, one in enumerate(self.fit.traits):
            scale, alpha, note = problem.scales[trait], one.alpha / problem.height, None
            if one.alpha < 1e3 * problem.alpha_bounds[0]:
                note = "α is at its lower bound, so optimum_change means little; read mean_change"
            elif one.alpha > 0.99 * problem.alpha_bounds[1]:
                note = "α is at its upper bound: the tree explains no correlation"
            sigma2, intercept = one.sigma2 * scale**2, self.fit.changes[trait, 0] * scale + problem.means[trait]
            log_likelihood = -one.deviance / 2 - problem.counts[trait] * math.log(scale)
            error = one.ratio * sigma2 if problem.error == "estimate" else math.nan
            rows.append(
                ModelRow(
                    problem.names[trait],
                    alpha,
                    math.log(2) / alpha,
                    sigma2 / problem.height,
                    intercept,
                    log_likelihood,
                    error,
                    note,
                )
            )
        return rows

    def tables(self, search: Search) -> dict[str, Table]:
        problem, fit, tree, traits = self.problem, self.fit, self.problem.tree, len(self.problem.names)
        best = {len(one.shifts): self._score(one) for one in reversed(search.ranked() or [fit])}
        observed, fitted = self.observed.T.ravel(), self._in_units(fitted_values(problem, fit)).T.ravel()
        moves = search.equivalents(fit)
        summary = {
            "criterion": problem.criterion,
            "root": "random" if problem.random_root else "fixed",
            "score": self._score(fit),
            "shifts": len(fit.shifts),
            "regimes": len(set(self.regimes)),
        }
        return {
            "shifts": Table.of(ShiftRow, self.shift_rows()),
            "fit": Table({name: [value] for name, value in summary.items()}),
            "model": Table.of(ModelRow, self.model_rows()),
            "profile": Table({"shifts": sorted(best), "score": [best[count] for count in sorted(best)]}),
            "equivalents": Table(
                {
                    "shift": [fit.shifts.index(old) + 1 for old, _ in moves],
                    "clade": [tree.taxa_below(new) for _, new in moves],
                }
            ),
            "tips": Table(
                {
                    "tip": [name for name in tree.tip_names for _ in range(traits)],
                    "regime": np.repeat(np.array(self.regimes)[tree.tips], traits),
                    "trait": list(problem.names) * problem.n,
                    "observed": observed,
                    "fitted": fitted,
                    "residual": observed - fitted,
                }
            ),
        }

    def warn_of_correlation(self, warn: Warn) -> None:
        work, names, pairs = residual_contrasts(self.problem, self.fit).work, self.problem.names, []
        for a, b in combinations(range(len(names)), 2):
            x, y = work[[a, b], kernels.WHITE][:, (work[[a, b], kernels.SCALE] > 0).all(axis=0)]
            correlation = float(x @ y / np.sqrt((x @ x) * (y @ y) + 1e-300))
            if abs(correlation) > max(_STRONG_CORRELATION, 3 / math.sqrt(len(x) + 1)):
                pairs.append(f"{names[a]} and {names[b]} ({correlation:.2f})")
        if pairs:
            warn(
                "residuals are strongly correlated, which the model assumes away and which invents shifts: "
                f"{listing(pairs)}"
            )


def clade_rows(findings: Sequence[Finding]) -> list[CladeRow]:
    """Over a sample of trees: the clades that ever carry a shift or are in most trees, the most often shifted first."""
    present: Counter[Taxa] = Counter()
    changes: dict[Taxa, list[Floats]] = {}
    for finding in findings:
        tree = finding.problem.tree
        present.update(map(tree.taxa_below, range(len(tree) - 1)))
        for node, change in zip(finding.fit.shifts, finding.fit.changes.T[1:], strict=True):
            changes.setdefault(tree.taxa_below(node), []).append(change * finding.problem.scales)
    total, names = len(findings), findings[0].problem.names
    clades = [clade for clade, count in present.items() if clade in changes or (2 * count > total and len(clade) > 1)]
    return [
        CladeRow(
            clade,
            present[clade] / total,
            len(changes.get(clade, [])) / total,
            name,
            float(np.mean(changes[clade], axis=0)[trait]) if clade in changes else math.nan,
        )
        for clade in sorted(clades, key=lambda clade: (-len(changes.get(clade, [])), -present[clade], clade))
        for trait, name in enumerate(names)
    ]
