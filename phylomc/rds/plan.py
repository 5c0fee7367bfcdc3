"""From the options of `rds-sim` to a plan of referrals."""

import re
from collections.abc import Sequence

import numpy as np

from phylomc import limits
from phylomc.errors import InputError, UsageError, check_counts, with_nearest
from phylomc.model.names import find_names
from phylomc.model.tree import Tree
from phylomc.rds.simulation import Plan


def plan_of(
    nodes: int, names: Sequence[str], samples: Sequence[int | str], coupons: int, referrals: Sequence[float] | None,
    tree: Tree | None, start: str, seeds: int, replace: bool,
) -> Plan:  # fmt: skip
    check_counts(coupons=coupons, seeds=seeds)
    words = [word.strip() for text in samples for word in str(text).split(",")] or [str(len(tree) if tree else 100)]
    if not all(re.fullmatch(r"\d{1,9}|\d{0,5}\.?\d+%", word) for word in words):
        raise UsageError("--samples takes counts such as 100, or shares of the network such as 5%")
    sizes = sorted(
        {max(1, round(float(word[:-1]) * nodes / 100)) if word.endswith("%") else int(word) for word in words}
    )
    if not seeds <= sizes[0] <= sizes[-1] <= limits.MAX_PARTICIPANTS:
        raise UsageError(f"a sample must hold its seeds, and no more than the limit of {limits.MAX_PARTICIPANTS:,}")
    if not replace and sizes[-1] > nodes:
        raise InputError(
            f"{sizes[-1]:,} samples cannot be drawn without replacement from {nodes:,} connected nodes",
            remedy="Ask for fewer --samples.",
        )
    if tree and (referrals or seeds > 1 or sizes[-1] > len(tree)):
        raise UsageError(f"the referral tree has one seed and {len(tree):,} participants, and sets who refers how many")
    counts, chances = np.full(sizes[-1], min(coupons, sizes[-1])), None
    if tree:
        levels = Tree(tree.parent, np.ones(len(tree)), tree.names).depth
        counts = tree.children.sizes[np.argsort(levels, kind="stable")][: sizes[-1]]
    if referrals:
        if abs(sum(referrals) - 1) > 0.02 or min(referrals) < 0:
            raise UsageError("--referrals lists the probabilities of 0, 1, 2, … referrals, which must add up to 1")
        chances = np.array(referrals) / sum(referrals)
    first: str | int | None = start if start in ("uniform", "stationary") else find_names([start], names)[0]
    if first is None:
        raise InputError(
            f"--start: {with_nearest([start], names)} is isolated, outside the largest component, or no node",
            remedy="Start from a connected node.",
        )
    if isinstance(first, int) and seeds > 1 and not replace:
        raise UsageError("without replacement, one node cannot be several seeds")
    return Plan(sizes, counts, chances, seeds, first, replace, rigid=tree is not None)
