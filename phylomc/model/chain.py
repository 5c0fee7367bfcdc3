"""One run of an analysis, and the one place where burn-in and thinning are applied to it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, TypeVar

import numpy as np

from phylomc.errors import InputError, UsageError, Warn, counted, listing
from phylomc.model.arrays import Ints
from phylomc.model.table import Input
from phylomc.model.trace import Trace, joined_traces

if TYPE_CHECKING:
    from phylomc.model.tree_sample import TreeSample

COMBINED = "combined"
TOPOLOGY = "topology"
Samples = TypeVar("Samples", Trace, "TreeSample")


@dataclass(frozen=True, eq=False)
class Chain:
    """A trace, a tree sample or both. The two may have been logged at different intervals."""

    name: str
    trace: Trace | None = None
    trees: "TreeSample | None" = None

    @property
    def quantities(self) -> tuple[str, ...]:
        return (*(() if self.trace is None else self.trace.names), *(() if self.trees is None else (TOPOLOGY,)))


@dataclass(frozen=True)
class Burnin:
    """How much to drop from the start of each file."""

    unit: Literal["fraction", "samples", "generations", "auto"]
    amount: Fraction = Fraction(0)

    @staticmethod
    def parse(value: "str | float | Burnin") -> "Burnin":
        """Read `0.25`, `25%`, `500` (samples), `10000gen` or `auto`."""
        if isinstance(value, Burnin):
            return value
        text = str(value).strip().lower()
        if text == "auto":
            return Burnin("auto")
        if found := re.fullmatch(r"((?:\d{1,18}\.?\d{0,20}|\.\d{1,20})(?:e[-+]?\d{1,2})?) ?(%|gen)?", text):
            amount = Fraction(found[1]) / (100 if found[2] == "%" else 1)
            if found[2] == "gen":
                return Burnin("generations", amount)
            if amount < 1:
                return Burnin("fraction", amount)
            if found[2] is None and found[1].isdecimal():
                return Burnin("samples", amount)
        raise UsageError(
            f"burn-in {value!r} is not a fraction below one (0.25 or 25%), a number of samples (500), "
            "a generation (10000gen) or auto"
        )

    def samples(self, generations: Ints) -> int:
        """How many of the samples at these generations are dropped."""
        if self.unit == "fraction":
            return math.floor(self.amount * len(generations))
        if self.unit == "generations":
            return int(np.searchsorted(generations, min(math.ceil(self.amount), 2**62)))
        return int(self.amount)


def trimmed(chain: Chain, of_trace: Burnin, of_trees: Burnin, thin: int) -> tuple[Chain, list[Input]]:
    """The chain after burn-in and thinning, and an account of what was dropped."""
    if thin < 1:
        raise UsageError("thin must be at least 1")
    inputs: list[Input] = []

    def trim(samples: Samples, burnin: Burnin, kind: str, rooted: bool | None) -> Samples:
        if getattr(samples, "weights", None) is not None:  # a summary has had its burn-in taken already
            inputs.append(Input(samples.path, "summary"))
            return samples
        if burnin.unit == "generations" and burnin.amount and not samples.numbered:
            raise InputError(
                "the file has no generations", samples.path, remedy="Give the burn-in as a fraction or in samples."
            )
        dropped = burnin.samples(samples.generations)
        if dropped >= len(samples):
            reach = f", up to generation {samples.generations[-1]:,}" if samples.numbered else ""
            raise InputError(
                f"the burn-in leaves nothing of the {counted(len(samples), 'sample')}{reach}",
                samples.path,
                remedy="A whole number counts samples; write 10000gen for generations, or 25% for a share.",
            )
        kept = samples.take(slice(dropped, None, thin))
        first = int(kept.generations[0]) if samples.numbered else None
        inputs.append(Input(samples.path, kind, chain.name, len(samples), dropped, first, thin, len(kept), rooted))
        return kept

    trace = None if chain.trace is None else trim(chain.trace, of_trace, "trace", None)
    trees = None if chain.trees is None else trim(chain.trees, of_trees, "trees", chain.trees.rooted)
    return replace(chain, trace=trace, trees=trees), inputs


def sampling_step(generations: Ints) -> int:
    """The commonest difference between neighbouring generations."""
    steps, counts = np.unique(np.diff(generations), return_counts=True)
    return int(steps[len(steps) - 1 - np.argmax(counts[::-1])]) if len(steps) else 1


def combined(chains: Sequence[Chain], warn: Warn) -> Chain:
    """The runs end to end: their traces if there are several, and their trees if there are several that can be."""
    traces = [chain.trace for chain in chains if chain.trace is not None]
    samples = [chain.trees for chain in chains if chain.trees is not None]
    trace = trees = None
    if len(traces) > 1:
        trace = joined_traces(traces)
        if left_out := sorted({name for one in traces for name in one.names} - set(trace.names)):
            warn(f"not in every run, and so not combined: {listing(left_out)}")
    if len(samples) > 1:
        from phylomc.model.tree_sample import joined_samples, mismatch

        if reason := mismatch(samples):
            warn(f"the trees are not combined. {reason}")
        else:
            trees = joined_samples(samples)
    return Chain(COMBINED, trace if trace is not None and trace.names else None, trees)
