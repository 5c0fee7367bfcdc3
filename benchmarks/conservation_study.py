"""False positive rates and power of the conservation tests. Rewrites the table of docs/conservation.md."""

import numpy as np

from benchmarks.data import MODEL, neutral_tree, simulated_sites
from benchmarks.harness import markdown, publish
from phylomc.mapping.conservation import TESTS, tested
from phylomc.mapping.nulls import Neutral
from phylomc.mapping.regions import Batch
from phylomc.model.alignment import DNA, Alphabet

REGIONS, TIPS = 4000, 36
TREE = neutral_tree(TIPS, 6)
TOP = int(np.argmin(np.abs(TREE.count_below(TREE.is_tip) - TIPS / 3)))
SUBTREE = 1.0 * ((TREE.first_descendant[TOP] <= np.arange(len(TREE))) & (np.arange(len(TREE)) <= TOP))
CASES = {
    "neutral": (1, False),
    "neutral, species missing": (1, True),
    "all branches × 0.7": (0.7, False),
    "subtree × 0.4": (1 - 0.6 * SUBTREE, False),
}


def main():
    rng, rows = np.random.default_rng(1), []
    neutral = Neutral(TREE, MODEL, Alphabet(DNA).vectors, SUBTREE, 1)
    masks = rng.random((TIPS, 8)) > np.linspace(0.1, 0.6, 8)
    for name, (scale, missing) in CASES.items():
        for sites in (10, 50):
            observed = masks[:, rng.integers(8, size=REGIONS * sites)] | (not missing)
            bounds = sites * (np.arange(REGIONS)[:, None] + [0, 1])
            values = tested(neutral, Batch("", bounds, bounds, simulated_sites(rng, TREE, observed, scale))).values
            rows.append([name, sites, *(f"{rate:.3f}" for rate in (values[:, :, 3] < 0.05).mean(axis=0))])
    publish(
        "conservation.md", "study", markdown(["truth", "sites", *(f"{test}, {method}" for test, method in TESTS)], rows)
    )


if __name__ == "__main__":
    main()
