"""A trait's states at the tips, and its rate matrix: as a run logged it, or fitted by maximum likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylomc import limits
from phylomc.errors import InputError, Warn, counted, listing, with_nearest
from phylomc.mapping.trait.history import History
from phylomc.model.arrays import Floats, Ints
from phylomc.model.names import find_names, loose
from phylomc.model.substitution import Model, with_diagonal
from phylomc.model.trait_states import LoggedTrait, TipStates
from phylomc.model.tree import Tree

_UNKNOWN = {"", "?", "-", "na", "n/a", "#n/a", "nan"}
# In jumps from one state on the way from the root to the furthest tip.
_SLOWEST, _FASTEST = 1e-9, 100.0
_GRID = np.geomspace(0.01, _FASTEST, 9)


def _alternatives(cell: str) -> list[str]:
    return [] if cell.lower() in _UNKNOWN else [part.strip() for part in cell.split("/") if part.strip()]


def states_named(tips: TipStates, more: Sequence[str] = ()) -> list[str]:
    """All the states that are written, sorted. Those that differ only in case, spaces and underscores are one."""
    written = [state for cells in tips.written.values() for cell in cells for state in _alternatives(cell)]
    return sorted({loose(state): state for state in reversed([*written, *more])}.values())


@dataclass(frozen=True)
class Tips:
    """`vectors[code_of[tip]]` has 1 for each of the `states` that the tip may have."""

    states: tuple[str, ...]
    vectors: Floats
    code_of: dict[str, int]

    @staticmethod
    def of(tips: TipStates, states: Sequence[str], trait: str, warn: Warn) -> "Tips":
        if not 2 <= len(states) <= limits.MAX_TRAIT_STATES:
            many = f"{len(states):,} states, more than the limit of {limits.MAX_TRAIT_STATES}"
            cause = (
                f"{trait} has {many if states[1:] else 'only the state ' + states[0] if states else 'no known state'}"
            )
            raise InputError(cause, tips.path, remedy="Give a discrete trait that varies.")
        allowed: dict[str, frozenset[int]] = {}
        for tip, cells in tips.written.items():
            for cell in (cell for cell in cells if cell not in allowed):
                names = [cell] if cell in states else _alternatives(cell)
                found = [find_names([name], states)[0] for name in names]
                if strangers := [name for name, at in zip(names, found, strict=True) if at is None]:
                    cause = f"{tip} has a state that the model lacks: {with_nearest(strangers, states)}"
                    raise InputError(cause, tips.path, tips.lines.get(tip), f"The model's are {listing(states, 20)}.")
                allowed[cell] = frozenset(at for at in found if at is not None) or frozenset(range(len(states)))
        if unknown := [
            tip for tip, cells in tips.written.items() if any(c.lower() == "na" and c not in states for c in cells)
        ]:
            count = counted(len(unknown), "tip")
            warn(f"{tips.path}: NA is taken for an unknown state in {count}; if it is a place, rename it")
        sets = {tip: frozenset().union(*map(allowed.__getitem__, cells)) for tip, cells in tips.written.items()}
        codes = {own: code for code, own in enumerate(dict.fromkeys(sets.values()))}
        vectors = np.array([[state in own for state in range(len(states))] for own in codes], float)
        return Tips(tuple(states), vectors, {tip: codes[own] for tip, own in sets.items()})

    def codes(self, tree: Tree) -> Ints:
        return np.array(list(map(self.code_of.__getitem__, tree.tip_names)))


def by_route(trait: LoggedTrait, values: Floats) -> Floats:
    """A number for each route, as a matrix."""
    matrix = np.zeros((len(trait.states),) * 2)
    matrix[trait.sources, trait.targets] = values
    return matrix + matrix.T if trait.symmetric else matrix


def logged_model(trait: LoggedTrait, row: int, clock: float, path: str) -> Model:
    """Rate × indicator × the frequency of the target, at one jump per unit of time, times the clock rate."""
    equal = np.ones(len(trait.states))
    frequencies = equal if trait.frequencies is None else trait.frequencies[:, row]
    root = frequencies if trait.root is None else trait.root[:, row]
    rates = by_route(trait, trait.rates[:, row] * (1 if trait.indicators is None else trait.indicators[:, row]))
    generator = with_diagonal(rates * frequencies)
    total = -frequencies @ generator.diagonal() / frequencies.sum()
    if not (0 < total < np.inf and min(rates.min(), root.min(), clock) >= 0):
        raise InputError("the trait's rates are negative, all zero or not finite in a sample", path)
    return Model(trait.states, generator * clock / total, root / root.sum())


@dataclass(frozen=True)
class Fit:
    """With `saturated`, a rate ran to its bound, and the tips say nothing of how many jumps there were."""

    model: Model
    saturated: bool


def fitted(tree: Tree, tips: Tips, root: Floats, kind: str) -> Fit:
    """Equal rates first, and from there the symmetric and then all rates.

    The likelihood's derivative by a log rate is the expected jumps on that route, less the rate times the expected time
    in its source.
    """
    from scipy.optimize import minimize

    count, codes = len(tips.states), tips.codes(tree)
    unit = 1 / (max(float(tree.depth.max()), 1e-300) * (count - 1))
    source, target = np.nonzero(~np.eye(count, dtype=bool))
    pair = np.unique(np.minimum(source, target) * count + np.maximum(source, target), return_inverse=True)[1]
    classes = {"er": 0 * source, "sym": pair, "ard": np.arange(len(source))}

    def model_of(rates: Floats) -> Model:
        matrix = np.zeros((count, count))
        matrix[source, target] = rates * unit
        return Model(tips.states, with_diagonal(matrix), root)

    def cost(logs: Floats, own_class: Ints) -> tuple[float, Floats]:
        rates = np.exp(logs[own_class])
        history = History(tree, model_of(rates), tips.vectors, codes)
        if not np.isfinite(history.log_likelihood):
            return 1e100, 0 * logs
        jumps, times = history.expectations()
        slopes = jumps.sum(axis=0)[source, target] - rates * unit * times[source]
        return -history.log_likelihood, -np.bincount(own_class, slopes).astype(float)

    logs = np.full(len(source), min(np.log(_GRID), key=lambda log: cost(np.array([log]), classes["er"])[0]))
    for name, own_class in classes.items():
        start = logs[np.unique(own_class, return_index=True)[1]]
        # A rate that has gone to nothing has no slope to come back on.
        start = np.maximum(start, start.max() - 4)
        bounds = [np.log([_SLOWEST, _FASTEST])] * len(start)
        logs = minimize(cost, start, (own_class,), "L-BFGS-B", jac=True, bounds=bounds, options={"ftol": 1e-12}).x[
            own_class
        ]
        if name == kind:
            break
    faster = cost(np.minimum(logs + 1, np.log(_FASTEST)), classes["ard"])[0] - cost(logs, classes["ard"])[0]
    return Fit(model_of(np.exp(logs)), bool(logs.max() > np.log(0.99 * _FASTEST) or faster < 1e-3))
