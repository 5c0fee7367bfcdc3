"""The states of one discrete trait at the tips, and its model in a run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from phylomc.model.arrays import Floats


@dataclass(frozen=True)
class TipStates:
    """The states that each tip may have, as they were written. `lines` are where a table has them."""

    path: str
    written: Mapping[str, Sequence[str]]
    lines: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class LoggedTrait:
    """A trait's model, as columns of a trace. Route r leads from `states[sources[r]]` to `states[targets[r]]`, and
    back if `symmetric`. The arrays are by column and sample. Without `frequencies`, the states are equally common.

    `is_numbered` says that the trace gave the routes by number, so that their order was guessed.
    """

    states: tuple[str, ...]
    sources: Sequence[int]
    targets: Sequence[int]
    symmetric: bool
    rates: Floats
    indicators: Floats | None
    frequencies: Floats | None
    root: Floats | None
    clock: Floats | None
    log_likelihood: Floats | None
    is_numbered: bool = False
