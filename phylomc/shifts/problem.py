"""A tree and traits, checked, matched and put on a standard scale, so that order and units cannot matter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylomc import limits
from phylomc.errors import InputError, Warn, counted, listing
from phylomc.model.arrays import Flags, Floats, Ints
from phylomc.model.names import find_names, with_nearest
from phylomc.model.traits import Traits
from phylomc.model.tree import Tree
from phylomc.parallel import cached_property

Shifts = tuple[int, ...]
LEAST_TIPS = 5
LEAST_ALPHA = 1e-7
_ROUNDING = 1e-3
_SHORTEST = 1e-7


@dataclass(frozen=True, eq=False)
class Problem:
    """The tree has height 1 and each trait mean 0 and variance 1. `values[trait, node]` is NaN but at tips with data.

    `noise` is each tip's error variance if `error` is "known", and 1 if it is "estimate".
    """

    tree: Tree
    height: float
    age: Floats
    names: tuple[str, ...]
    values: Floats
    noise: Floats
    means: Floats
    scales: Floats
    criterion: str
    random_root: bool
    error: str

    @property
    def n(self) -> int:
        return len(self.tree.tips)

    @cached_property
    def counts(self) -> Ints:
        return np.isfinite(self.values).sum(axis=1)

    @cached_property
    def upper_age(self) -> Floats:
        return self.age[self.tree.parent]

    @cached_property
    def clade_sizes(self) -> Ints:
        return self.tree.count_below(self.tree.is_tip)

    @cached_property
    def can_shift(self) -> Flags:
        """The branches that have a length."""
        return np.append(self.tree.length[:-1] > _SHORTEST, False)

    @cached_property
    def alpha_bounds(self) -> tuple[float, float]:
        terminal = self.tree.length[self.tree.is_tip & self.can_shift]
        return LEAST_ALPHA, math.log(2) / float(terminal.min(initial=1))

    @cached_property
    def _extents(self) -> tuple[list[int], list[int]]:
        return self.tree.first_descendant.tolist(), self.clade_sizes.tolist()

    def nesting(self, shifts: Shifts) -> tuple[list[int], list[int]]:
        """For sorted shifts, numbered from 1 with the root as 0: the regime above each, and the tips of each regime."""
        first, clade = self._extents
        above, sizes = [0] * (len(shifts) + 1), [self.n, *(clade[node] for node in shifts)]
        open_regimes: list[int] = []
        for regime, node in enumerate(shifts, 1):
            while open_regimes and shifts[open_regimes[-1] - 1] >= first[node]:
                above[open_regimes.pop()] = regime
            open_regimes.append(regime)
        for regime, node in enumerate(shifts, 1):
            sizes[above[regime]] -= clade[node]
        return above, sizes

    def regime_of_nodes(self, shifts: Shifts) -> Ints:
        regimes = np.zeros(len(self.tree), np.int64)
        for regime, node in reversed(list(enumerate(shifts, 1))):
            regimes[self.tree.first_descendant[node] : node + 1] = regime
        return regimes


def matched(traits: Traits, tips: Sequence[str], warn: Warn) -> Traits:
    """The usable traits of the tips that have data, under the tips' names."""
    rows = find_names(tips, traits.species)
    used = set(rows)
    strangers = [name for row, name in enumerate(traits.species) if row not in used]
    kept = {
        tip: row
        for tip, row in zip(tips, rows, strict=True)
        if row is not None and np.isfinite(traits.values[:, row]).any()
    }
    lacking = [tip for tip in tips if tip not in kept]
    if len(kept) < LEAST_TIPS:
        hint = f" Not in the tree: {with_nearest(strangers, lacking)}." if strangers else ""
        cause = f"{counted(len(kept), 'tip has', 'tips have')} data, and at least {LEAST_TIPS} must"
        raise InputError(cause, traits.path, remedy="The names must be those of the tree's tips." + hint)
    if lacking:
        warn(f"pruned {counted(len(lacking), 'tip')} with no data: {with_nearest(lacking, strangers)}")
    if strangers:
        warn(
            f"{traits.path}: left out {counted(len(strangers), 'row')} with no tip: {with_nearest(strangers, lacking)}"
        )
    values = traits.values[:, list(kept.values())]
    usable: list[int] = []
    for trait, (name, row) in enumerate(zip(traits.names, values, strict=True)):
        given = row[np.isfinite(row)]
        if len(given) < LEAST_TIPS or np.ptp(given) <= 1e-12 * np.abs(given).max():
            warn(f"left out the trait {name}, which is constant or has fewer than {LEAST_TIPS} values")
        elif twin := [other for other in usable if _is_rescaled(values[other], row)]:
            warn(f"left out the trait {name}, which repeats {traits.names[twin[0]]}")
        else:
            usable.append(trait)
    if not usable:
        raise InputError("no trait varies among enough tips", traits.path, remedy="Constant traits have no shifts.")
    has_data = np.isfinite(values[usable]).any(axis=0)
    species = tuple(tip for tip, has in zip(kept, np.atleast_1d(has_data), strict=True) if has)
    at = np.ix_(usable, [kept[tip] for tip in species])
    errors = None if traits.errors is None else traits.errors[at]
    return Traits(traits.path, species, tuple(traits.names[trait] for trait in usable), traits.values[at], errors)


def _is_rescaled(a: Floats, b: Floats) -> bool:
    given = np.isfinite(a)
    if (given != np.isfinite(b)).any():
        return False
    return bool(
        abs(np.corrcoef(a[given] / np.abs(a[given]).max(), b[given] / np.abs(b[given]).max())[0, 1]) > 1 - 1e-10
    )


def prepared(tree: Tree, path: str, traits: Traits, criterion: str, root: str, error: str, warn: Warn) -> Problem:
    """`traits` must have been matched with the tree's tips."""
    tree = tree.pruned(traits.species)
    tree = tree.reordered(tree.ladderized_order())
    if longest_path(tree) > limits.MAX_SHIFT_PATH:
        cause = f"more than the limit of {limits.MAX_SHIFT_PATH:,} branches leave the path from a tip to the root"
        raise InputError(cause, path, remedy="The tree is too deep or too unresolved; analyse parts of it.")
    age, height = _ages(tree, path, warn)
    length = np.append(age[tree.parent[:-1]] - age[:-1], 0)
    if zero := [tree.names[tip] for tip in tree.tips[length[tree.tips] < _SHORTEST].tolist()]:
        length[tree.tips] = np.maximum(length[tree.tips], _SHORTEST)
        if error == "none":
            warn(f"tips on branches of no length inflate σ² if they differ; try --measurement-error: {listing(zero)}")
    place = {name: index for index, name in enumerate(traits.species)}
    order = [place[name] for name in tree.tip_names]
    size = np.nanmax(np.abs(traits.values), axis=1, keepdims=True)
    given = traits.values[:, order] / size
    means, scales = np.nanmean(given, axis=1, keepdims=True), np.nanstd(given, axis=1, ddof=1, keepdims=True)
    values, noise = np.full((len(size), len(tree)), np.nan), np.zeros((len(size), len(tree)))
    values[:, tree.tips] = (given - means) / scales
    noise[:, tree.tips] = (
        np.nan_to_num(traits.errors[:, order] / size / scales) ** 2
        if traits.errors is not None
        else error == "estimate"
    )
    standard = Tree(tree.parent, length, tree.names)
    return Problem(
        standard,
        height,
        age,
        traits.names,
        values,
        noise,
        (means * size)[:, 0],
        (scales * size)[:, 0],
        criterion,
        root == "random",
        error,
    )


def longest_path(tree: Tree) -> int:
    """The most contrasts that one shift can touch: the root's, and one per child of each node above it."""
    return 1 + int(Tree(tree.parent, 1.0 * tree.children.sizes[tree.parent], tree.names).depth.max())


def _ages(tree: Tree, path: str, warn: Warn) -> tuple[Floats, float]:
    """The nodes' ages as shares of the height, and the height."""
    if not (tree.length[:-1] >= -1e-9 * np.nansum(np.abs(tree.length))).all() or not tree.depth.max() > 0:
        raise InputError("branch lengths are missing, negative or all zero", path, remedy="Give a dated tree.")
    depths = tree.depth[tree.tips]
    height, off = float(depths.max()), np.abs(depths / np.median(depths).clip(1e-300) - 1)
    if np.ptp(depths) > _ROUNDING * height:
        worst = [f"{tree.tip_names[tip]} ({off[tip]:.1%})" for tip in np.argsort(-off)[:3].tolist() if off[tip] > 0]
        raise InputError(
            f"the tree is not ultrametric; furthest from the median depth are {listing(worst)}",
            path,
            remedy="Give a dated tree of living species.",
        )
    if np.ptp(depths) > 1e-9 * height:
        warn(f"{path}: ultrametric only to rounding, so the tips were extended to one depth")
    return np.where(tree.is_tip, 0.0, np.clip(1 - tree.depth / height, 0, 1)), height
