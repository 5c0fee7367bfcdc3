"""Each method against a search of all trees."""

import math
from collections import Counter
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import phylomc
from phylomc import InputError
from tests.support import random_tree, splits_of, text_of, tips_of


@cache
def all_trees(taxa):
    if len(taxa) == 1:
        return list(taxa)
    sides = [(taxa[0], *more) for size in range(len(taxa) - 1) for more in combinations(taxa[1:], size)]
    pairs = [(side, tuple(taxon for taxon in taxa if taxon not in side)) for side in sides]
    return [(a, b) for left, right in pairs for a in all_trees(left) for b in all_trees(right)]


def divisions_of(tree):
    if isinstance(tree, str):
        return []
    return [(tips_of(tree), frozenset(map(tips_of, tree))), *divisions_of(tree[0]), *divisions_of(tree[1])]


def rerooted(tree, rng):
    """The same unrooted tree, written from another node."""
    for _ in range(4):
        inner = [child for child in tree if not isinstance(child, str)]
        top = inner[rng.integers(len(inner))]
        rest = tuple(child for child in tree if child is not top)
        tree = (*top, rest if len(rest) > 1 else rest[0])
    return tree


def summary(write, trees, **options):
    path = write("".join(text_of(tree, lambda: ":1") + ";\n" for tree in trees))
    return phylomc.summary_tree(path, burnin=0, **options)


@pytest.mark.parametrize("rooted", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_each_method_finds_the_best_of_all_trees(seed, rooted, write):
    rng, taxa = np.random.default_rng(seed), tuple("bcdefg")
    kinds = [random_tree(rng, taxa) for _ in range(rng.integers(2, 25))]
    trees = [kinds[kind] for kind in rng.integers(len(kinds), size=30)]
    seen = Counter(division for tree in trees for division in divisions_of(tree))
    clades = Counter(clade for tree in trees for clade, _ in divisions_of(tree))
    possible = [found for found in map(divisions_of, all_trees(taxa)) if all(clade in clades for clade, _ in found)]
    of_seen = [found for found in possible if all(division in seen for division in found)]

    def credibility(found):
        return sum(math.log(clades[clade] / len(trees)) for clade, _ in found)

    best = {
        "mcc": max(credibility(divisions_of(tree)) for tree in trees),
        "hipstr": max(map(credibility, of_seen)),
        "ccd0": max(map(credibility, possible)),
        "ccd1": max(sum(math.log(seen[one] / clades[one[0]]) for one in found) for found in of_seen),
    }
    written = trees if rooted else [rerooted((tree, "a"), rng) if rng.random() < 0.8 else (tree, "a") for tree in trees]
    reached = []
    for method, value in best.items():
        table = summary(write, written, method=method, rooted=rooted)["tree"]
        reached += table["log_clade_credibility"]
        assert table["log_probability" if method == "ccd1" else "log_clade_credibility"] == [pytest.approx(value)]
    mcc, hipstr, ccd0, _ = np.round(reached, 9)
    assert mcc <= hipstr <= ccd0


@pytest.mark.parametrize("rooted", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_consensus_trees_follow_their_definitions(seed, rooted, write):
    rng = np.random.default_rng(seed)
    kinds = [random_tree(rng, 9, polytomies=0.2) for _ in range(4)]
    trees = [kinds[kind] for kind in rng.choice(4, 41, p=[0.4, 0.3, 0.2, 0.1])]
    counts = Counter(split for tree in trees for split in splits_of(tree, rooted))

    def fit(a, b):
        return not set(a) & set(b) or set(a) <= set(b) or set(b) <= set(a)

    def chosen(method):
        rows = summary(write, trees, method=method, rooted=rooted)["clades"].rows()
        return {row["clade"]: row["posterior"] for row in rows if 1 < row["tips"] < 9}

    assert chosen("majority") == {split: times / 41 for split, times in counts.items() if times > 20}
    greedy = chosen("allcompat")
    assert all(fit(a, b) for a, b in combinations(greedy, 2))
    for split in counts.keys() - greedy.keys():
        assert any(counts[other] >= counts[split] and not fit(split, other) for other in greedy)


def test_pruned_taxa_and_single_children_change_nothing(write):
    rng = np.random.default_rng(1)
    trees = [random_tree(rng, 8) for _ in range(30)]

    def with_stranger(tree, taxon):
        return (
            ((tree, "x"),)
            if tree == taxon
            else tree
            if isinstance(tree, str)
            else tuple(with_stranger(t, taxon) for t in tree)
        )

    cluttered = [with_stranger(tree, f"t{index % 9}") for index, tree in enumerate(trees)]
    for rooted in (True, False):
        plain, pruned = (
            summary(write, one, method="ccd0", rooted=rooted, shared_taxa=True) for one in (trees, cluttered)
        )
        assert pruned["tree"]["log_clade_credibility"] == pytest.approx(plain["tree"]["log_clade_credibility"])


def test_polytomies(write):
    trees = [(("a", "b", "c"), "d"), ((("a", "b"), "c"), "d")] * 5
    with pytest.raises(InputError, match="more than two children"):
        summary(write, trees, method="hipstr", rooted=True)
    assert summary(write, trees, rooted=True)["tree"]["method"] == ["majority"]
