"""Whether the numbers in two logs show that one run wrote both."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np

from phylomc.model.analysis import Log
from phylomc.model.arrays import Floats, Ints
from phylomc.model.chain import sampling_step
from phylomc.model.roles import is_bookkeeping, total_density
from phylomc.model.trace import Trace
from phylomc.parallel import cached_property

_OF_A_TREE = re.compile(r"height|length|root.?age|^T[LH]\b", re.I)
_SAMPLES, _LEAST_SAMPLES, _MOST_COLUMNS, _NEIGHBOURS = 40, 4, 50, 3


class Evidence:
    """The first samples of a log's densities, and of the heights and lengths of its trees."""

    def __init__(self, log: Log) -> None:
        self.log = log

    @cached_property
    def series(self) -> list[tuple[Ints, Floats]]:
        trace, trees = self.log.trace, self.log.trees
        found = []
        if trace is not None:
            telling = [name for name in trace.names if total_density(name) or _OF_A_TREE.search(name)]
            found.append((trace.generations, trace.keep(telling[:_MOST_COLUMNS]).values))
        if trees is not None and trees.measures is not None:
            found.append((trees.generations, trees.measures.values))
        return [(generations, values) for generations, values in found if len(values)]

    @property
    def measures_trees(self) -> bool:
        return self.log.trace is not None and any(map(_OF_A_TREE.search, self.log.trace.names))

    def confirms(self, other: "Evidence") -> bool:
        for generations, values in self.series:
            for their_generations, theirs in other.series:
                own_places, their_places = _shared_samples(generations, their_generations)
                if len(own_places) >= _LEAST_SAMPLES and _alike(values[:, own_places], theirs[:, their_places]).any():
                    return True
        return False


def _shared_samples(generations: Ints, theirs: Ints) -> tuple[Ints, Ints]:
    """Where the first generations that both have stand in each."""
    reach = 1000 * _SAMPLES
    _, own_places, their_places = np.intersect1d(generations[:reach], theirs[:reach], True, return_indices=True)
    return own_places[:_SAMPLES], their_places[:_SAMPLES]


def _alike(values: Floats, theirs: Floats) -> Floats:
    """For each pair of rows, whether they differ far less than the first moves from one sample to the next."""
    with np.errstate(invalid="ignore", over="ignore"):
        moves = np.sort(np.abs(np.diff(values)))[:, (values.shape[1] - 1) // 2]
        apart = np.sort(np.abs(values[:, None] - theirs[None]))[..., 3 * values.shape[1] // 4]
        return apart < 0.05 * moves[:, None]


def contradicts(first: Trace, second: Trace) -> bool:
    """Whether a quantity that both have, under any of its names, differs between them."""
    places, their_places = _shared_samples(first.generations, second.generations)
    theirs = {total_density(name) or name: row for name, row in zip(second.names, second.values, strict=True)}
    for name, row in zip(first.names, first.values, strict=True):
        other = theirs.get(total_density(name) or name)
        if other is not None and not is_bookkeeping(name, row):
            own, other = row[places], other[their_places]
            rounded = len(places) >= _LEAST_SAMPLES and _alike(own[None], other[None]).any()
            if not rounded and not np.allclose(own, other, rtol=1e-6, atol=0, equal_nan=True):
                return True
    return not len(places)


def span_alike(first: Log, second: Log) -> bool:
    """Whether two logs start and end together, as nearly as those of a run in progress do."""
    ours, theirs = first.samples.generations, second.samples.generations
    if not (first.samples.numbered and second.samples.numbered):
        return abs(len(ours) - len(theirs)) <= max(1, len(ours) // 20)
    slack = max(sampling_step(ours), sampling_step(theirs), int(ours[-1] - ours[0]) // 20)
    return bool(abs(ours[0] - theirs[0]) <= slack and abs(ours[-1] - theirs[-1]) <= slack)


class Lookup:
    """Finds the logs that confirm another through the nearest values at one generation, not by trying each."""

    def __init__(self, known: Sequence[Evidence]) -> None:
        self._known = known
        self._at = cache(self._values_at)

    def _values_at(self, generation: int) -> tuple[Floats, list[int]]:
        holders = defaultdict(list)
        for index, evidence in enumerate(self._known):
            for generations, values in evidence.series:
                place = int(np.searchsorted(generations, generation))
                if place < len(generations) and generations[place] == generation:
                    for value in values[np.isfinite(values[:, place]), place].tolist():
                        holders[value].append(index)
        entries = [(value, index) for value in sorted(holders) for index in holders[value]]
        return np.array([value for value, _ in entries]), [index for _, index in entries]

    def confirming(self, evidence: Evidence) -> list[Log]:
        near: set[int] = set()
        for generations, values in evidence.series:
            # The very first sample may be the same in every run.
            for place in range(1, min(len(generations), _SAMPLES)):
                known, holders = self._at(int(generations[place]))
                for value, at in zip(values[:, place], np.searchsorted(known, values[:, place]).tolist(), strict=True):
                    beside = range(max(0, at - _NEIGHBOURS), min(len(known), at + _NEIGHBOURS))
                    near.update(holders[one] for one in beside if abs(known[one] - value) <= 0.01 * abs(value))
                if any(self._known[holder] is not evidence for holder in holders[: _MOST_COLUMNS + 1]):
                    break
        others = [self._known[index] for index in sorted(near) if self._known[index] is not evidence]
        return [other.log for other in others if evidence.confirms(other)]
