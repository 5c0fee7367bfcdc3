"""A run's model of evolution, whatever program ran it: which numbers it is made of, and where each is found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from phylomc.model.arrays import Ints

EMPIRICAL, EQUAL, OF_THE_MATRIX = "empirical", "equal", "of the matrix"
AMINO_ACID_MATRICES = ("poisson", "jones", "dayhoff", "mtrev", "mtmam", "wag", "rtrev", "cprev", "vt", "blosum", "lg")
"""In the order of MrBayes's `aamodel`."""


@dataclass(frozen=True)
class Unlogged:
    """What the run estimated, and its trace does not have."""

    name: str


Value = float | str | Unlogged
"""A number that was fixed, or the name of a column of the trace."""

Aspect = Literal["rates", "frequencies", "clock", "categories", "ambiguities", "medians"]


@dataclass(frozen=True)
class Partition:
    """Sites that evolve alike.

    `exchange` is κ, the κs of purines and pyrimidines, the 6 rates of nucleotides or the 190 of amino acids, or else
    the place of a matrix in AMINO_ACID_MATRICES. A branch's length is multiplied by the `multipliers`, the `clock` and
    the annotation `branch_rates`, or is replaced by that annotation if `rates_are_lengths`. With `rates_by_index`, the
    annotation numbers a vector of the trace by that name. Empirical frequencies are those of `pooled_sites`,
    in which MrBayes counts gaps and ambiguous codes evenly for their states.
    """

    name: str = ""
    sites: Ints | None = None
    is_protein: bool = False
    exchange: Sequence[Value] = (1.0,)
    frequencies: Sequence[Value] | str = EQUAL
    pooled_sites: Ints | None = None
    gaps_count_evenly: bool = False
    shape: Value | None = None
    categories: int = 4
    by_medians: bool = False
    invariant: Value = 0.0
    multipliers: Sequence[Value] = ()
    clock: Value = 1.0
    branch_rates: str | None = None
    rates_are_lengths: bool = False
    rates_by_index: str | None = None
    ambiguities_count: bool = True
    likelihood: str | None = None
    unknown: frozenset[Aspect] = frozenset()


@dataclass(frozen=True)
class RunModel:
    """The log-likelihood of the partitions is the sum of the columns in `likelihood`, each times its sign.

    The files say nothing of what is `unknown` in a partition; it holds a guess. A partition that is `apart` has a
    tree of its own, or cannot be rebuilt, and says why. Without `sites`, a partition has them all if it is alone.
    """

    partitions: Sequence[Partition]
    likelihood: Mapping[str, int] = field(default_factory=dict)
    apart: Mapping[str, str] = field(default_factory=dict)
