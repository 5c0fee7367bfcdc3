"""Cumulants of a mapping summary H at each site, given the data or not.

On a counted branch Q becomes Q + (e^s − 1)(Q ∘ L) for the substitutions labelled in L, or Q + s diag(w) for the time
spent in the states w. Pruning then gives E[e^(sH) 1(data)], and the logarithm of that series has the cumulants.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylomc.errors import UsageError
from phylomc.mapping import kernels, series
from phylomc.model.alignment import DNA, MISSING
from phylomc.model.arrays import Bytes, Flags, Floats
from phylomc.model.substitution import Model
from phylomc.model.tree import Tree
from phylomc.parallel import cached_property

_TILE_VALUES = 2048


@dataclass(frozen=True, eq=False)
class Summary:
    """`labels[i, j]` marks the substitutions from i to j, or on the diagonal the states whose time is summed."""

    labels: Flags

    @staticmethod
    def parse(states: str, count: str | Sequence[str] = "all", dwell: str | None = None) -> "Summary":
        """Several ways to `count` give their union."""
        if not isinstance(count, str):
            return Summary(np.any([Summary.parse(states, one, dwell).labels for one in count], axis=0))
        labels = np.zeros((len(states), len(states)), bool)
        text = (count if dwell is None else dwell).upper().replace(" ", "")
        if dwell is None and (
            text == "ALL" or (text in ("TRANSITIONS", "TRANSVERSIONS") and sorted(states) == sorted(DNA))
        ):
            purine = np.array([state in "AG" for state in states])
            labels |= text == "ALL" or (purine[:, None] == purine) == (text == "TRANSITIONS")
            return Summary(labels & ~np.eye(len(states), dtype=bool))
        for word in (text if "U" in states else text.replace("U", "T")).split(","):
            ends = word.split(">") if dwell is None else [word, word]
            if len(ends) != 2 or not set(ends) <= set(states) or (dwell is None and ends[0] == ends[1]):
                form = "a state" if dwell is not None else f"a substitution such as {states[0]}>{states[1]}"
                raise UsageError(f"{word!r} is not {form}; the states are {states}")
            labels[states.index(ends[0]), states.index(ends[1])] = True
        return Summary(labels)

    def tilted(self, generator: Floats, terms: int) -> Floats:
        dwelling = np.diag(self.labels.diagonal())
        tilt = generator * (self.labels & ~dwelling) / series.factorials(terms)[:, None, None]
        tilt[0] = generator
        tilt[1:2] += dwelling
        return tilt


class Mapping:
    """One tree and model. Codes have a row for each tip, in the tree's order, and `vectors` says what they allow."""

    def __init__(self, tree: Tree, model: Model, vectors: Floats, summary: Summary, order: int) -> None:
        self.tree, self.model, self._vectors, self._summary, self._terms = tree, model, vectors, summary, order + 1
        self._lengths = np.append(tree.length[:-1], 0)
        is_first = np.zeros(len(tree), bool)
        is_first[tree.children.values[tree.children.offsets[:-1][~tree.is_tip]]] = True
        self._order = kernels.Traversal(
            is_first=is_first,
            level=Tree(tree.parent, np.ones(len(tree)), tree.names).depth.astype(np.int64),
            tip_row=np.where(tree.is_tip, np.cumsum(tree.is_tip) - 1, -1),
        )
        self.no_data = np.full((len(tree.tips), 1), MISSING, np.uint8)

    @cached_property
    def _series(self) -> list[Floats]:
        tilts = (self._summary.tilted(rate * self.model.generator, self._terms) for rate, _ in self.model.categories)
        return [series.transition_series(tilt, self._lengths, self._terms) for tilt in tilts]

    @property
    def transitions(self) -> Floats:
        """P(t) for each branch, in the first rate category."""
        return self._series[0][:, 0]

    def cumulants(self, codes: Bytes, weights: Floats | None = None) -> Floats:
        """By site: the log-likelihood in row 0, then the cumulants of H, in which a branch counts with its weight."""
        orders = np.arange(self._terms)
        weighted = self._series
        if weights is not None:
            weighted = [one * (weights[:, None] ** orders)[:, :, None, None] for one in weighted]
        centre = 0.0
        if self._terms > 3:
            # High cumulants of a large total would drown in its powers, so each branch is centred on its prior mean.
            pairs = zip(weighted, self.model.categories, strict=True)
            means = sum(
                (share * one[:, 1].sum(axis=2) @ self.model.root for one, (_, share) in pairs), np.zeros(len(self.tree))
            )
            shift = ((-means[:, None]) ** orders / series.factorials(self._terms))[:, :, None, None]
            weighted = [
                np.stack([(one[:, : k + 1] * shift[:, k::-1]).sum(axis=1) for k in orders], 1) for one in weighted
            ]
            centre = float(means.sum())
        totals, log_scale = self._pruned(weighted, codes)
        with np.errstate(divide="ignore", invalid="ignore"):
            cumulants = series.logarithm(totals / totals[0]) * series.factorials(self._terms)[:, None]
            cumulants[0] = np.log(totals[0]) + log_scale
        cumulants[1:2] += centre
        return cumulants

    def _pruned(self, by_category: list[Floats], codes: Bytes) -> tuple[Floats, Floats]:
        """The series of each site, mixed over the rate categories, and the logarithm of its scale."""
        terms, states, sites = by_category[0].shape[1], len(self.model.root), codes.shape[1]
        tile = min(sites, max(16, _TILE_VALUES // (terms * states) // 16 * 16))
        work = kernels.PruningWork(
            partials=np.empty((self._order.level.max() + 1, terms, states, tile)),
            message=np.empty((terms, states, tile)),
            by_code=np.empty(len(self._vectors)),
        )
        data = kernels.TipData(np.ascontiguousarray(codes), self._vectors)
        totals, log_scales = np.zeros((len(by_category), terms, sites)), np.zeros((len(by_category), sites))
        for one, (_, share), total, log_scale in zip(
            by_category, self.model.categories, totals, log_scales, strict=True
        ):
            kernels.prune(self._order, np.ascontiguousarray(one), data, share * self.model.root, work, total, log_scale)
        if not log_scales.any():
            return totals.sum(axis=0), log_scales[0]
        log_scales[totals[:, 0] == 0] = -1e300
        largest = log_scales.max(axis=0)
        return (totals * np.exp(log_scales - largest)[:, None]).sum(axis=0), largest

    def prior_distribution(self, weights: Floats) -> Floats:
        """P(H = 0), P(H = 1), … at one site, for a count on the branches of weight 1: the same pruning in z = e^s."""
        _, mean, variance = self.cumulants(self.no_data, weights)[:3, 0]
        terms, by_category = int(mean + 12 * np.sqrt(max(variance, 0))) + 30, []
        for (rate, _), plain in zip(self.model.categories, self._series, strict=True):
            marked = rate * self.model.generator * self._summary.labels
            counted = series.transition_series(
                np.array([rate * self.model.generator - marked, marked]), self._lengths, terms
            )
            counted[weights == 0] = 0
            counted[weights == 0, 0] = plain[weights == 0, 0]
            by_category.append(counted)
        totals, log_scale = self._pruned(by_category, self.no_data)
        return totals[:, 0] * np.exp(log_scale)

    def simulate(self, rng: np.random.Generator, observed: Flags) -> Bytes:
        """Codes of new sites, missing where `observed` is False."""
        cumulative = np.cumsum([one[:, 0] for one in self._series], axis=3)
        cumulative[:, -1] = np.cumsum(self.model.root)
        shares, sites = np.cumsum([share for _, share in self.model.categories])[:-1], observed.shape[1]
        states = np.empty((len(self.tree), sites), np.uint8)
        kernels.evolve(
            self.tree.parent,
            cumulative,
            np.atleast_1d(shares.searchsorted(rng.random(sites))),
            rng.random(states.shape),
            states,
        )
        return (states[self.tree.tips] + 1) * observed
