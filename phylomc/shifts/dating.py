"""The ages of a dated tree's nodes, with the faults of rounded and summary trees repaired or refused."""

import numpy as np

from phylomc.errors import InputError, Warn, counted, listing
from phylomc.model.arrays import Floats
from phylomc.model.tree import Tree, with_usable_lengths

# As shares of the tree's height.
_EXACT, _ROUNDING, _MOST_NEGATIVE = 1e-9, 1e-3, 0.1
_SUMMARISE = "phylomc summary-tree --heights ca"


def node_ages(tree: Tree, path: str, fossils: bool, warn: Warn) -> tuple[Floats, float]:
    """The ages before the youngest tip as shares of the height, and the height."""
    with_usable_lengths(Tree(tree.parent, np.abs(tree.length), tree.names), path)
    depths = tree.depth[tree.tips]
    height = float(depths.max())
    if not height > 0:
        raise InputError("no tip lies below the root", path, remedy="Give a dated tree.")
    age = 1 - tree.depth / height
    if np.ptp(depths) <= _ROUNDING * height:
        if np.ptp(depths) > _EXACT * height:
            warn(f"{path}: ultrametric only to rounding, so the tips were extended to one depth")
        age[tree.tips] = 0.0
    elif not fossils:
        off = np.abs(depths / np.median(depths).clip(1e-300) - 1)
        worst = [f"{tree.tip_names[tip]} ({off[tip]:.1%})" for tip in np.argsort(-off)[:3].tolist() if off[tip] > 0]
        raise InputError(
            f"the tree is not ultrametric; furthest from the median depth are {listing(worst)}",
            path,
            remedy="If its lengths are times and some tips are extinct or were sampled earlier, add --fossils. If it "
            f"is a consensus whose median lengths do not add up, summarise the run's trees anew: {_SUMMARISE}.",
        )
    _refuse_or_tell_of_negative(tree.length[:-1] / height, path, warn)
    ages = age.tolist()
    for node, parent in enumerate(tree.parent[:-1].tolist()):
        ages[parent] = max(ages[parent], ages[node])
    return np.array(ages) / ages[-1], height * ages[-1]


def _refuse_or_tell_of_negative(lengths: Floats, path: str, warn: Warn) -> None:
    """TreeAnnotator takes each node's height from other trees, so a node can come out older than its parent."""
    if lengths.min() < -_MOST_NEGATIVE:
        cause = f"a branch has a negative length of {-lengths.min():.0%} of the tree's height"
        raise InputError(cause, path, remedy=f"A summary tree without such branches: {_SUMMARISE}.")
    if negative := int((lengths < -_EXACT).sum()):
        warn(
            f"{path}: {counted(negative, 'branch has', 'branches have')} a negative length, so the node above was made "
            f"as old as the one below, and no shift can lie between; {_SUMMARISE} gives a tree without them"
        )
