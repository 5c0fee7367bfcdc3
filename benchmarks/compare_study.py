"""Coverage of the split intervals, the diagnosis of nsup, and calibration, on a real posterior as a known target."""

from dataclasses import replace

import numpy as np

import phylomc
from benchmarks.harness import ROOT, markdown, publish
from phylomc.convergence.trees.known_target import known_target
from phylomc.convergence.trees.nsup import DIFFERENT_MODES, Nsup
from phylomc.convergence.trees.split_comparison import SplitComparison
from phylomc.convergence.trees.tree_runs import TreeRuns
from phylomc.formats.text.records import ReadOptions
from phylomc.inputs.loading import load
from phylomc.model.chain import Chain

POSTERIOR = ROOT / "testdata" / "mrbayes" / "converged.trprobs"
TRIALS, SAMPLES = 400, 3000


def real_target():
    return known_target(load(POSTERIOR, ReadOptions(weighted=True)).chains[0].trees, 4096)


def split_matrix(target):
    return np.array(
        [np.isin(np.arange(len(target.trees.splits)), target.trees.rows[i]) for i in range(len(target.trees))]
    )


def shifted(target, change):
    """The target with the probability of its most uncertain split raised by `change`."""
    has = split_matrix(target)
    probabilities = target.probabilities @ has
    split = np.argmin(np.abs(probabilities - 0.5))
    p = probabilities[split]
    return replace(
        target,
        probabilities=target.probabilities * np.where(has[:, split], (p + change) / p, (1 - p - change) / (1 - p)),
    )


def simulated_trees(target, rng, samples, thin):
    return replace(target.trees.take(target.chain(rng, samples, thin)), weights=None, generations=np.arange(samples))


def two_runs(targets, trial, thin):
    rng = np.random.default_rng([thin, trial])
    return TreeRuns(
        [Chain(f"run{i}", trees=simulated_trees(target, rng, SAMPLES, thin)) for i, target in enumerate(targets)]
    )


def agreement():
    target = real_target()
    truth, other = target.probabilities @ split_matrix(target), shifted(target, 0.3)
    coverage, diagnoses = [], []
    for thin in (8, 25, 100):
        covered, sizes, false, found = [], [], [], []
        for trial in range(TRIALS):
            runs = two_runs([target, target], trial, thin)
            comparison = SplitComparison(runs)
            lower, upper = comparison.bounds
            wanted = truth[comparison.splits]
            covered.extend(((lower <= wanted) & (wanted <= upper))[:, wanted < 0.999].ravel())
            sizes.extend(comparison.ess)
            false.append(Nsup(runs).summary().diagnosis == DIFFERENT_MODES)
            found.append(Nsup(two_runs([target, other], trial, thin)).summary().diagnosis == DIFFERENT_MODES)
        coverage.append([f"{np.mean(sizes):,.0f}", f"{np.mean(covered):.1%}"])
        diagnoses.append([f"{np.mean(sizes):,.0f}", f"{np.mean(false):.1%}", f"{np.mean(found):.1%}"])
    publish(
        "compare-chains.md", "coverage", markdown(["mean tree ESS", "95% intervals that cover the truth"], coverage)
    )
    publish(
        "nsup.md", "diagnoses", markdown(["mean tree ESS", "one target", "targets 0.3 apart in a split"], diagnoses)
    )


def calibration():
    rows = list(phylomc.calibrate(POSTERIOR)["calibration"].rows())
    lengths = sorted({row["generations"] for row in rows})
    lines = {}
    for row in rows:
        if row["target"] == "split":
            ess = "" if np.isnan(row["mean_ess"]) else f" at ESS {row['mean_ess']:,.0f}"
            lines.setdefault(row["method"], []).append(f"{row['median_itmce']:.2f} ({row['itmce_q90']:.2f}){ess}")
    header = ["method", *(f"{length:,} generations" for length in lengths)]
    publish("calibrate.md", "calibration", markdown(header, [[f"`{name}`", *cells] for name, cells in lines.items()]))


if __name__ == "__main__":
    agreement()
    calibration()
