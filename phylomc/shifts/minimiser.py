"""A minimiser in one variable for kernels: it scans a grid, then closes in by parabolas and golden sections.

The caller evaluates the function at `Progress.point` and calls `advanced`, until `Progress.done`.
"""

from typing import NamedTuple

from phylomc.jit import inline, step

_GOLDEN, _MOST_STEPS = 0.3819660112501051, 80


class Grid(NamedTuple):
    """With no points, the variable is held at `low`."""

    low: float
    high: float
    points: int
    tolerance: float


class Trial(NamedTuple):
    point: float
    value: float


class Progress(NamedTuple):
    """`left` and `right` enclose `best`. When it is done, `point` is the best point."""

    point: float
    done: bool
    steps: int
    last_value: float
    left: Trial
    best: Trial
    right: Trial


def held_at(point: float) -> Grid:
    return Grid(point, point, 0, 0.0)


@inline
def started(grid: Grid) -> Progress:
    none = Trial(grid.low, 0.0)
    return Progress(grid.low, grid.points == 0, 0, 0.0, none, none, none)


@step
def advanced(grid: Grid, progress: Progress, value: float) -> Progress:
    trial, steps = Trial(progress.point, value), progress.steps
    left, best, right = progress.left, progress.best, progress.right
    if steps < grid.points:
        spacing = (grid.high - grid.low) / (grid.points - 1)
        if steps == 0 or value < best.value:
            left = Trial(max(trial.point - spacing, grid.low), progress.last_value if steps else value)
            best = right = trial
        elif right.point == best.point:
            right = trial
        if steps + 1 < grid.points:
            return Progress(grid.low + (steps + 1) * spacing, False, steps + 1, value, left, best, right)
    elif value < best.value:
        left, best, right = (best, trial, right) if trial.point > best.point else (left, trial, best)
    else:
        left, right = (left, trial) if trial.point > best.point else (trial, right)
    to_left, to_right = best.point - left.point, right.point - best.point
    rise_left, rise_right = left.value - best.value, right.value - best.value
    if max(to_left, to_right) < 2 * grid.tolerance or rise_left + rise_right < 1e-9 or steps > _MOST_STEPS:
        return Progress(best.point, True, steps + 1, value, left, best, right)
    move = (rise_left * to_right * to_right - rise_right * to_left * to_left) / (
        2 * (rise_left * to_right + rise_right * to_left)
    )
    if to_left == 0 or to_right == 0:
        move = max(grid.tolerance, 0.1 * (to_left + to_right)) * (1 if to_right else -1)
    elif steps % 3 == 2 or not -to_left < move < to_right:
        far = min(_GOLDEN * max(to_left, to_right), 3 * min(to_left, to_right))
        move = far if to_right > to_left else -far
    if abs(move) < grid.tolerance:
        move = grid.tolerance if to_right > to_left else -grid.tolerance
    return Progress(best.point + move, False, steps + 1, value, left, best, right)
