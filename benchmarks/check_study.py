"""How often `check` passes sound analyses and fails faulty ones. Rewrites the table of docs/check.md."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

import phylomc
from benchmarks.compare_study import real_target, shifted, simulated_trees
from benchmarks.data import autoregressive, sticky_draws
from benchmarks.harness import markdown, publish
from phylomc.model.chain import Chain
from phylomc.model.trace import Trace

TRIALS, SAMPLES, RHO, THIN = 200, 3000, 0.5, 12
SOUND, CLUTTERED, SHIFTED, OTHER_SPLIT, FROZEN, COPIED, OTHER_MODEL = KINDS = (
    "sound",
    "sound, with 200 labels, 50 indicators and 20 rare counts",
    "one parameter shifted by 0.5 sd",
    "one split's probability changed by 0.2",
    "one parameter frozen for the last 10% to 50%",
    "one run is a copy of the other for the first 10% to 100%",
    "one run has a further parameter",
)
TARGET = real_target()


def clutter(rng):
    """Labels differ between runs and drift; indicators and counts are sticky, and the same in both runs."""
    labels = autoregressive(rng, 200, SAMPLES, 0.99) + rng.normal(size=(200, 1))
    columns = {f"bl[{index + 1}]": values for index, values in enumerate(labels)}
    for index, share in enumerate(np.geomspace(0.002, 0.9, 50)):
        columns[f"indicators{index}"] = sticky_draws(rng, [1 - share, share], SAMPLES, 0.8)
    for index, share in enumerate(np.geomspace(0.001, 0.1, 20)):
        columns[f"jumps{index}"] = sticky_draws(rng, [1 - share, 0.8 * share, 0.2 * share], SAMPLES, 0.8)
    return columns


def trial(task):
    kind, parameters, index = task
    rng = np.random.default_rng([KINDS.index(kind), parameters, index])
    first, second = autoregressive(rng, 2 * parameters, SAMPLES, RHO).reshape(2, parameters, SAMPLES)
    if kind == SHIFTED:
        second[0] += 0.5
    elif kind == FROZEN:
        start = int(rng.uniform(0.5, 0.9) * SAMPLES)
        second[0, start:] = second[0, start]
    elif kind == COPIED:
        shared = slice(int(rng.uniform(0.1, 1) * SAMPLES))
        second[:, shared] = first[:, shared]
    elif kind == OTHER_MODEL:
        second = np.vstack([second, autoregressive(rng, 1, SAMPLES, RHO)])
    chains = []
    for run, (values, change) in enumerate([(first, 0), (second, 0.2 * (kind == OTHER_SPLIT))]):
        columns = {f"x{column}": row for column, row in enumerate(values)} | (clutter(rng) if kind == CLUTTERED else {})
        trace = Trace("", tuple(columns), np.array(list(columns.values()), float), np.arange(SAMPLES))
        trees = replace(simulated_trees(shifted(TARGET, change), rng, SAMPLES, THIN), numbered=True)
        chains.append(Chain(f"run{run}", trace, trees))
    return phylomc.check(chains, jobs=1)["verdict"]["passed"][0]


def main():
    with ProcessPoolExecutor() as pool:

        def passed(kind, parameters):
            tasks = [(kind, parameters, index) for index in range(TRIALS)]
            return f"{np.mean(list(pool.map(trial, tasks, chunksize=10))):.1%}"

        rows = [[kind, passed(kind, 5), passed(kind, 100)] for kind in KINDS]
    publish("check.md", "passes", markdown(["the runs", "passed, 5 parameters", "passed, 100 parameters"], rows))


if __name__ == "__main__":
    main()
