"""The run's own likelihood tells whether its model was rebuilt, and settles what its files leave open."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, islice, product
from typing import Any

import numpy as np

from phylomc.errors import InputError
from phylomc.mapping.moments import Mapping as TreeMapping
from phylomc.mapping.moments import Summary
from phylomc.mapping.rebuilding import Rebuilder
from phylomc.model.arrays import Flags, Floats
from phylomc.model.run_model import AMINO_ACID_MATRICES, EMPIRICAL, OF_THE_MATRIX, Aspect, Partition
from phylomc.model.trace import FIXED, PARAMETER

_MOST_TRIALS = 600
_USUAL_CATEGORIES = (5, 6, 8, 10)


def agrees(ours: Floats, theirs: Floats) -> Flags:
    """MrBayes computes in single precision, and logs seven digits."""
    return np.abs(theirs - ours) <= 0.01 + 1e-5 * np.abs(theirs)


@dataclass(frozen=True)
class _Change:
    aspect: Aspect
    words: str
    fields: Mapping[str, Any]

    def applied(self, partition: Partition) -> Partition:
        return replace(partition, **self.fields) if self.aspect in partition.unknown else partition


def _changes(aspect: Aspect, run: Rebuilder, first: Partition, tags: Sequence[str]) -> Iterator[_Change]:
    if aspect == "ambiguities":
        yield _Change(aspect, "", {"ambiguities_count": False})
    elif aspect == "medians":
        yield _Change(
            aspect, f"gamma rates by {'means' if first.by_medians else 'medians'}", {"by_medians": not first.by_medians}
        )
    elif aspect == "categories":
        yield from (_Change(aspect, f"{count} gamma categories", {"categories": count}) for count in _USUAL_CATEGORIES)
    elif aspect == "frequencies":
        yield _Change(aspect, "empirical frequencies", {"frequencies": EMPIRICAL})
    elif aspect == "rates" and first.is_protein:
        for place, name in enumerate(AMINO_ACID_MATRICES):
            yield _Change(aspect, f"the matrix {name}", {"exchange": [float(place)], "frequencies": OF_THE_MATRIX})
    elif aspect == "clock":
        trace = run.trace
        rates = [name for name in trace.names if "[" not in name and trace.role(name) in (PARAMETER, FIXED)]
        rates = sorted((name for name in rates if (trace[name] > 0).all()), key=lambda name: "rate" not in name.lower())
        for tag, rate in product(
            [first.branch_rates, *(tag for tag in tags if tag != first.branch_rates)], [None, *rates]
        ):
            words = " and ".join(
                [*([f"the branch rates {tag}"] if tag else []), *([f"the clock rate {rate}"] if rate else [])]
            )
            yield _Change(aspect, words or "no clock", {"branch_rates": tag, "clock": rate or 1.0})


def settled(
    run: Rebuilder, partitions: Sequence[Partition], likelihood: Mapping[str, int], tags: Sequence[str]
) -> tuple[Sequence[Partition], list[str]]:
    """The partitions with the fewest changes to what is unknown that give the likelihood of two late samples, and
    those changes in words. If none do, they are as they were.
    """
    last = len(run.trace) - 1
    aspects = sorted({aspect for partition in partitions for aspect in partition.unknown})
    if all(partition.shape is None for partition in partitions):
        aspects = [aspect for aspect in aspects if aspect not in ("categories", "medians")]
    if not aspects or run.alignment is None or run.draw(last, partitions, likelihood).log_likelihood is None:
        return partitions, []
    options = [list(_changes(aspect, run, partitions[0], tags)) for aspect in aspects]
    trials = (
        changes
        for count in range(len(options) + 1)
        for some in combinations(options, count)
        for changes in product(*some)
    )
    for changes in islice(trials, _MOST_TRIALS):
        changed = list(partitions)
        for change in changes:
            changed = list(map(change.applied, changed))
        try:
            if all(_gives_the_likelihood(run, changed, likelihood, index) for index in (last, last // 2)):
                return changed, [change.words for change in changes if change.words]
        except InputError:
            if not changes:
                raise
    return partitions, []


def _gives_the_likelihood(
    run: Rebuilder, partitions: Sequence[Partition], columns: Mapping[str, int], index: int
) -> bool:
    draw, ours = run.draw(index, partitions, columns), 0.0
    for part, sites in zip(draw.parts, map(run.sites, partitions), strict=True):
        mapping = TreeMapping(part.tree, part.model, sites.alphabet.vectors, Summary.parse(part.model.letters), 0)
        ours += mapping.cumulants(sites.codes(part.tree))[0] @ sites.counts
    return bool(agrees(np.array(ours), np.array(draw.log_likelihood, float)))
