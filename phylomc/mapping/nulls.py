"""What a neutral site looks like: the simulated nulls of the modified tests, and the exact null of the SPH ones."""

import math
from dataclasses import dataclass, field

import numpy as np

from phylomc.mapping.moments import Mapping, Summary
from phylomc.mapping.tails import SiteNull
from phylomc.model.arrays import Flags, Floats, Ints
from phylomc.model.substitution import Model
from phylomc.model.tree import Tree

_BATCH, _MOST_BATCHES = 4096, 40
_ERROR_OF_LAST_TERM, _ERROR_OF_VARIANCE = 0.003, 0.02
_MOST_SUBSTITUTIONS = 200
_SITES_PER_PROPOSAL = 2048


@dataclass(frozen=True, eq=False)
class Null:
    """E(H | D) at a neutral site with one set of species.

    `moments` has the mean and the variance: for all branches, or for all, the subtree and the sum of the two.
    `distributions` is for all branches, or for the subtree and for its excess over its share of all.
    """

    moments: Floats
    distributions: tuple[SiteNull, ...]


@dataclass
class Neutral:
    """The neutral model, with its tree scaled by any ρ. `subtree` has the weights of the subtree's branches."""

    tree: Tree
    model: Model
    vectors: Floats
    subtree: Floats | None
    seed: int
    _mappings: dict[float, Mapping] = field(default_factory=dict)
    _proposals: dict[tuple[float, bool], list[Mapping]] = field(default_factory=dict)
    _nulls: dict[tuple[float, bytes, bool], Null] = field(default_factory=dict)
    _claims: dict[tuple[float, bytes, bool], object] = field(default_factory=dict)
    _distributions: dict[tuple[float, bool], Floats] = field(default_factory=dict)

    def mapping(self, rho: float | Floats, order: int = 2) -> Mapping:
        tree = Tree(self.tree.parent, rho * self.tree.length, self.tree.names)
        return Mapping(tree, self.model, self.vectors, Summary.parse(self.model.letters), order)

    def _kept_mapping(self, rho: float) -> Mapping:
        if rho not in self._mappings:
            self._mappings[rho] = self.mapping(rho)
        return self._mappings[rho]

    def null(self, rho: float, present: Flags, with_subtree: bool) -> Null:
        key = rho, present.tobytes(), with_subtree
        if key not in self._nulls:
            moments = self._moments(self._kept_mapping(rho), present, with_subtree)
            self._nulls[key] = Null(moments, self._sampled(rho, present, with_subtree, moments[0]))
        return self._nulls[key]

    def prepare(self, rho: float, present: Flags, with_subtree: bool) -> None:
        """Compute this null, unless another thread has begun to. Threads that prepare one list so share it out."""
        mine = object()
        if self._claims.setdefault((rho, present.tobytes(), with_subtree), mine) is mine:
            self.null(rho, present, with_subtree)

    def _moments(self, mapping: Mapping, present: Flags, with_subtree: bool) -> Floats:
        """Var E(H | D) = Var H − E Var(H | D), simulating only the last term. Where few species make the two nearly
        equal, the spread of E(H | D) itself has the smaller error, and is used.
        """
        sets = [None, self.subtree, 1 + self.subtree] if with_subtree and self.subtree is not None else [None]
        means, variances = np.array([mapping.cumulants(mapping.no_data, weights)[1:, 0] for weights in sets]).T
        if not present.any():
            return np.array([means, 0 * means])
        rng = np.random.default_rng([self.seed, *np.packbits(present).tolist()])
        sums = np.zeros((2, 2, len(sets)))
        for batch in range(1, _MOST_BATCHES + 1):
            codes = mapping.simulate(rng, np.broadcast_to(present[:, None], (len(present), _BATCH)))
            _, given, spread = np.array([mapping.cumulants(codes, weights) for weights in sets]).swapaxes(0, 1)
            draws = np.array([variances[:, None] - spread, (given - means[:, None]) ** 2])
            sums += draws.sum(axis=2), (draws**2).sum(axis=2)
            estimates, squares = sums / (batch * _BATCH)
            errors = np.sqrt(np.maximum(squares - estimates**2, 0) / (batch * _BATCH))
            best = int(np.argmin(errors[:, 0]))
            if (
                errors[best]
                <= np.minimum(_ERROR_OF_LAST_TERM * (variances - estimates[best]), _ERROR_OF_VARIANCE * estimates[best])
            ).all():
                break
        return np.array([means, estimates[best].clip(0)])

    def _kept_proposals(self, rho: float, with_subtree: bool) -> list[Mapping]:
        """The neutral model, and others under which its rare columns are common: slower, faster, or faster in part."""

        def faster(branches: Floats, deviations: float) -> Floats:
            expected = max(rho * float(branches[:-1] @ self.tree.length[:-1]), 1e-9)
            return 1 + branches * deviations * (math.sqrt(expected) + 0.5) / expected

        if (rho, with_subtree) not in self._proposals:
            whole = np.ones(len(self.tree))
            scales = [1 / faster(whole, 2), faster(whole, 2), faster(whole, 5)]
            if with_subtree and self.subtree is not None:
                scales += [faster(self.subtree, 1.5), faster(self.subtree, 5), faster(1 - self.subtree, 3)]
            self._proposals[rho, with_subtree] = [self.mapping(rho, 1), *(self.mapping(rho * s, 0) for s in scales)]
        return self._proposals[rho, with_subtree]

    def _sampled(self, rho: float, present: Flags, with_subtree: bool, means: Floats) -> tuple[SiteNull, ...]:
        """By importance sampling from an even mixture of the proposals, so that the far tails are seen."""
        neutral, *others = proposals = self._kept_proposals(rho, with_subtree)
        rng = np.random.default_rng([self.seed, *np.packbits(present).tolist(), 1])
        observed = np.broadcast_to(present[:, None], (len(present), _SITES_PER_PROPOSAL))
        codes = np.hstack([proposal.simulate(rng, observed) for proposal in proposals])
        likelihood, total = neutral.cumulants(codes)
        mixture = np.logaddexp.reduce([likelihood, *(other.cumulants(codes)[0] for other in others)])
        possible, statistics = np.isfinite(likelihood), [total - means[0]]
        if with_subtree:
            total_mean, part_mean, _ = means
            part = neutral.cumulants(codes, self.subtree)[1]
            statistics = [part - part_mean, part - part_mean / total_mean * total]
        weights = np.exp(likelihood[possible] - mixture[possible])
        return tuple(SiteNull.of(values[possible], weights) for values in statistics)

    def distribution(self, rho: float, of_subtree: bool) -> Floats | None:
        """The prior distribution of one site's count, unless the tree is too long for that."""
        if (rho, of_subtree) not in self._distributions:
            mapping = self.mapping(rho)
            weights = self.subtree if of_subtree and self.subtree is not None else np.ones(len(self.tree))
            if mapping.cumulants(mapping.no_data, weights)[1, 0] > _MOST_SUBSTITUTIONS:
                return None
            self._distributions[rho, of_subtree] = mapping.prior_distribution(weights)
        return self._distributions[rho, of_subtree]


def count_tails(single: Floats, sites: int, counts: Ints) -> tuple[Floats, Floats]:
    """P(N ≤ count) and P(N ≥ count) for the total N over these sites.

    The convolution is by FFT, after tilting the distribution towards the counts, so that tiny tails keep their digits.
    """
    wanted, place = np.unique(counts, return_inverse=True)
    lower, upper = np.full((2, len(wanted)), np.nan)
    values, logs = np.arange(len(single)), np.log(single.clip(1e-300))
    while np.isnan(lower).any():
        count, low, high = wanted[np.argmax(np.isnan(lower))], -40.0, 8.0
        for _ in range(30):
            tilt = (low + high) / 2
            exponents = logs + tilt * values
            tilted = np.exp(exponents - exponents.max())
            log_norm, tilted = exponents.max() + math.log(tilted.sum()), tilted / tilted.sum()
            mean = sites * float(tilted @ values)
            if abs(mean - max(count, 0.1)) < 0.02 * math.sqrt(max(count, 0.1)):
                break
            low, high = (tilt, high) if mean < max(count, 0.1) else (low, tilt)
        spread = math.sqrt(sites * float(tilted @ (values - mean / sites) ** 2))
        length = 1 << int(2 * len(single) + 40 * spread).bit_length()
        totals = np.arange(length) + max(0, round(mean) - length // 2)
        masses = np.fft.irfft(np.fft.rfft(tilted, length) ** sites, length)[totals % length].clip(1e-300)
        terms = np.log(masses) + sites * log_norm - tilt * totals
        near = np.isnan(lower) & (
            (wanted == count) | (np.abs(wanted - mean) <= (2 if abs(tilt) * spread > 2 else 0.5) * spread)
        )
        at = (wanted[near] - totals[0]).clip(0, length - 1)
        tail = np.exp(
            (np.logaddexp.accumulate(terms) if tilt <= 0 else np.logaddexp.accumulate(terms[::-1])[::-1])[at].clip(
                None, 0
            )
        )
        rest = 1 - tail + np.exp(terms[at].clip(None, 0))
        lower[near], upper[near] = (tail, rest) if tilt <= 0 else (rest, tail)
    return lower.clip(0, 1)[place], upper.clip(0, 1)[place]
