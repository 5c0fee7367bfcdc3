"""How often `check` passes sound analyses and fails faulty ones. Rewrites the table of docs/check.md."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

import phylomc
from benchmarks.compare_study import real_target, shifted, simulated_trees
from benchmarks.data import autoregressive
from benchmarks.harness import markdown, publish
from phylomc.model.chain import Chain
from phylomc.model.trace import Trace

TRIALS, SAMPLES, RHO, THIN = 200, 3000, 0.5, 12
FAULTS = {"none": (0, 0), "one parameter shifted by 0.5 sd": (0.5, 0), "one split's probability by 0.2": (0, 0.2)}
TARGET = real_target()


def trial(task):
    fault, columns, index = task
    rng = np.random.default_rng([list(FAULTS).index(fault), columns, index])
    chains = []
    for run, (shift, change) in enumerate([(0, 0), FAULTS[fault]]):
        values = autoregressive(rng, columns, SAMPLES, RHO)
        values[0] += shift
        trace = Trace("", tuple(map(str, range(columns))), values, np.arange(SAMPLES))
        trees = replace(simulated_trees(shifted(TARGET, change), rng, SAMPLES, THIN), numbered=True)
        chains.append(Chain(f"run{run}", trace, trees))
    return phylomc.check(chains, jobs=1)["verdict"]["passed"][0]


def main():
    with ProcessPoolExecutor() as pool:
        rows = [
            [
                fault,
                *(
                    f"{np.mean(list(pool.map(trial, [(fault, columns, i) for i in range(TRIALS)], chunksize=10))):.1%}"
                    for columns in (5, 100)
                ),
            ]
            for fault in FAULTS
        ]
    publish(
        "check.md",
        "passes",
        markdown(["difference between the runs", "passed, 5 parameters", "passed, 100 parameters"], rows),
    )


if __name__ == "__main__":
    main()
