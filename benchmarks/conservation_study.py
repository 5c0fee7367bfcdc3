"""False positive rates and power of the conservation tests. Rewrites the tables of docs/conservation.md."""

import numpy as np

from benchmarks.data import MODEL, neutral_tree, simulated_sites
from benchmarks.harness import markdown, publish
from phylomc.mapping.conservation import TESTS, false_discovery_rates, tested
from phylomc.mapping.nulls import Neutral
from phylomc.mapping.regions import Batch
from phylomc.model.alignment import DNA, Alphabet

REGIONS, TIPS = 4000, 36
TREE = neutral_tree(TIPS, 6)
SIZES = TREE.count_below(TREE.is_tip)
MODIFIED = [index for index, (_, method) in enumerate(TESTS) if method == "modified"]


def clade(top):
    return 1.0 * ((TREE.first_descendant[top] <= np.arange(len(TREE))) & (np.arange(len(TREE)) <= top))


SUBTREE = clade(int(np.argmin(np.abs(SIZES - TIPS / 3))))
PAIR = min(map(clade, np.flatnonzero(SIZES == 2)), key=lambda weights: weights[:-1] @ TREE.length[:-1])
# The subtree that is tested, the true scale of each branch, and whether species are missing.
NEUTRAL = {
    "neutral": (SUBTREE, 1, False),
    "species missing": (SUBTREE, 1, True),
    "short subtree": (PAIR, 1, False),
}
SELECTED = {
    "all branches × 0.7": (SUBTREE, 0.7, False),
    "subtree × 0.4": (SUBTREE, 1 - 0.6 * SUBTREE, False),
    "all branches × 1.4": (SUBTREE, 1.4, False),
    "subtree × 2": (SUBTREE, 1 + SUBTREE, False),
}


def p_values(cases):
    """For each case and window: its name, the sites, and p by direction (conserved, accelerated), test and region."""
    rng, neutrals = np.random.default_rng(1), {}
    masks = rng.random((TIPS, 8)) > np.linspace(0.1, 0.6, 8)
    for name, (subtree, scale, missing) in cases.items():
        neutral = neutrals.setdefault(subtree.tobytes(), Neutral(TREE, MODEL, Alphabet(DNA).vectors, subtree, 1))
        for sites in (1, 10, 50):
            observed = masks[:, rng.integers(8, size=REGIONS * sites)] | (not missing)
            bounds = sites * (np.arange(REGIONS)[:, None] + [0, 1])
            values = tested(neutral, Batch("", bounds, bounds, simulated_sites(rng, TREE, observed, scale))).values
            yield name, sites, values[:, :, 3:5].T


def discoveries(both):
    return false_discovery_rates(np.minimum(1, 2 * both.min(axis=0))) < 0.05


def size_rows():
    for name, sites, p in p_values(NEUTRAL):
        cells = [
            " / ".join(f"{share:.{digits}f}" for share in (p[:, test] < level).mean(axis=1))
            for level, digits in ((0.05, 3), (0.001, 4))
            for test in MODIFIED
        ]
        yield [name, sites, *cells, ", ".join(str(discoveries(p[:, test]).sum()) for test in MODIFIED)]


def power_rows():
    for name, sites, p in p_values(SELECTED):
        _, scale, _ = SELECTED[name]
        cells = [
            " / ".join(f"{found.mean():.3f}" for found in (own < 0.05, own < 0.001, discoveries(p[:, test])))
            for test, own in enumerate(p[int(np.max(scale) > 1)])
        ]
        yield [name, sites, *cells]


def main():
    levels = [f"{TESTS[test][0]}, p < {level}" for level in (0.05, 0.001) for test in MODIFIED]
    publish("conservation.md", "size", markdown(["case", "sites", *levels, "q < 0.05"], list(size_rows())))
    tests = [f"{test}, {method}" for test, method in TESTS]
    publish("conservation.md", "power", markdown(["truth", "sites", *tests], list(power_rows())))


if __name__ == "__main__":
    main()
