"""Whether the Monte Carlo intervals of `summary-tree` cover the long-run values. Rewrites docs/summary-tree.md."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

import numpy as np

import phylomc
from benchmarks.data import autoregressive, dated_newick
from benchmarks.harness import markdown, publish

TAXA, TRIALS, SAMPLES, LONG_RUN = 16, 200, 3000, 200_000
USUAL, DATES = np.random.default_rng(0).normal(size=TAXA - 1), np.linspace(0, 0.9, TAXA).tolist()
MIXING = {"quick": 0.5, "slow": 0.9, "uneven": np.random.default_rng(1).uniform(0.3, 0.95, 2 * TAXA - 1)}


def summary(seed, samples, rho, **options):
    noise = autoregressive(np.random.default_rng(seed), 2 * TAXA - 1, samples, rho).T
    orders, gaps = np.argsort(np.arange(TAXA) + 0.3 * noise[:, :TAXA]), 1 + np.exp(USUAL + 0.3 * noise[:, TAXA:])
    with tempfile.TemporaryDirectory() as folder:
        trees = (dated_newick(*tree, DATES, repeat("")) for tree in zip(orders.tolist(), gaps.tolist(), strict=True))
        (path := Path(folder) / "run.trees").write_text("\n".join(trees))
        chains = phylomc.read_chains(path, lengths=True, rooted=True)
    return [phylomc.summary_tree(chains, burnin=0, heights=kind, jobs=1, **options) for kind in ("ca", "mean")]


def coverage(task):
    """Of the supports that are not near 0 or 1, the common ancestors' heights, and the mean heights."""
    seed, rho, tree, long_ca, long_mean = task
    ca, mean = (result["clades"].to_pandas() for result in summary(seed, SAMPLES, rho, target=tree))
    inner, open_question = long_ca.tips > 1, long_ca.posterior.between(0.05, 0.95)
    supports = (ca.lower <= long_ca.posterior) & (long_ca.posterior <= ca.upper)
    heights = [
        (own.height - long.height).abs() <= 1.96 * own.height_se for own, long in ((ca, long_ca), (mean, long_mean))
    ]
    return supports[open_question].mean(), *(covered[inner].mean() for covered in heights)


def main():
    long_run = summary(0, LONG_RUN, 0.0, ess_method="split-frequency")
    truth = long_run[0].detail.tree, *(result["clades"].to_pandas() for result in long_run)
    with ProcessPoolExecutor() as pool:
        rows = []
        for name, rho in MIXING.items():
            shares = np.mean(list(pool.map(coverage, [(seed + 1, rho, *truth) for seed in range(TRIALS)])), axis=0)
            rows.append([name, *(f"{share:.1%}" for share in shares)])
    publish("summary-tree.md", "coverage", markdown(["mixing", "supports", "`ca` heights", "`mean` heights"], rows))


if __name__ == "__main__":
    main()
