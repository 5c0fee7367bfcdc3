"""Generations that are not as a run counted them: wrapped by a 32-bit counter, or shuffled afterwards."""

import numpy as np

from phylomc.model.arrays import Ints
from phylomc.model.chain import sampling_step

_PERIOD = 2**32
_HALF_PERIOD = 2**31
_MOST_RESUMPTIONS_OF_A_SHORT_RUN = 8


def unwrapped(generations: Ints) -> Ints | None:
    """The generations as a wider counter would have written them, or None if their order does not tell."""
    if not -_HALF_PERIOD <= generations.min() < 0 or generations.max() >= _HALF_PERIOD:
        return generations
    written = np.diff(generations)
    # The shorter way round the counter, so that a resumed run may also step back across a wrap.
    steps = (written + _HALF_PERIOD) % _PERIOD - _HALF_PERIOD
    if (steps == written).all():
        return generations
    counted = generations[0] + np.append(0, np.cumsum(steps))
    if is_scrambled(counted):
        once_round = generations % _PERIOD
        return once_round if _is_evenly_spaced(np.sort(once_round)) else None
    # A jump to the first generation starts another run, whose counter has not wrapped yet.
    restarts = (generations[1:] == generations[0]) & (steps != sampling_step(counted))
    run_start = np.maximum.accumulate(np.where(np.append(True, restarts), np.arange(len(counted)), 0))
    return counted - (counted - generations)[run_start]


def is_shuffled(generations: Ints) -> bool:
    """Whether these are the samples of one run in another order, so that none replaces another."""
    steps = np.diff(generations)
    if (steps > 0).all() or not are_distinct(generations):
        return False
    # A run that resumes between two samples repeats no generation either, but sorting would crowd its two versions.
    step, in_order = sampling_step(generations), np.sort(generations)
    keeps_step = 2 * np.count_nonzero(steps == step) > len(steps)
    crowded = (np.diff(in_order[1:]) < step).any() and not _is_evenly_spaced(in_order)
    return not (keeps_step and crowded)


def is_scrambled(generations: Ints) -> bool:
    """Whether the generations step back more often than resuming a run can explain."""
    steps_back = int(np.count_nonzero(np.diff(generations) < 0))
    return steps_back > max(_MOST_RESUMPTIONS_OF_A_SHORT_RUN, len(generations) // 3)


def are_distinct(generations: Ints) -> bool:
    return bool(np.diff(np.sort(generations)).all())


def _is_evenly_spaced(in_order: Ints) -> bool:
    """The first step does not count, as MrBayes 3.1 starts at 1."""
    return len(np.unique(np.diff(in_order[1:]))) <= 1
