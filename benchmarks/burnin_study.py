"""How often the recommended burn-in is right, on chains with a planted fault. Rewrites the tables of docs/burnin.md."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.data import autoregressive
from benchmarks.harness import markdown, publish
from phylomc.choices import BURNIN_METHODS, RAFTERY_QUANTILES
from phylomc.convergence.burnin import EstimatorSettings, estimate_rows
from phylomc.convergence.stationarity import Stationarity
from phylomc.model.chain import Chain
from phylomc.model.trace import Trace
from phylomc.parallel import SERIAL

CHAINS, N, RHO, AFFECTED = 200, 2000, 0.8, 2
TIME = np.arange(N)
FAULTS = {
    "stationary": 0.0 * TIME,
    "slow approach": 30 * np.exp(-TIME / 60),
    "initial spike": 3000 * np.exp(-TIME / 3),
    "drift": 4 * TIME / N,
    "late jump": 3.0 * (TIME >= 0.7 * N),
}


def chain_of(values):
    return Chain("chain", Trace("chain", tuple(map(str, range(len(values)))), values, TIME))


def trial(task):
    fault, columns, index = task
    values = autoregressive(np.random.default_rng([list(FAULTS).index(fault), columns, index]), columns, N, RHO)
    values[:AFFECTED] += FAULTS[fault]
    verdict = Stationarity(chain_of(values)).verdict
    cut = verdict.step * N // 200
    settings = EstimatorSettings(0.05, 0.1, 0.5, RAFTERY_QUANTILES, 0.001)
    single = estimate_rows(Stationarity(chain_of(values[:1])), settings, SERIAL)
    cuts = [cut, N // 10, N // 4, *(row.burnin_samples if row.converged else N // 2 for row in single)]
    bias = FAULTS[fault][cut:].mean() / np.sqrt((1 + RHO) / (1 - RHO) / (N - cut))
    return verdict.converged, cut / N, bias, *(values[0, start:].mean() for start in cuts)


def main():
    verdicts, errors = [], []
    with ProcessPoolExecutor() as pool:
        for fault in FAULTS:
            for columns in (5, 100):
                trials = np.array(list(pool.map(trial, [(fault, columns, i) for i in range(CHAINS)], chunksize=10)))
                converged, cut, bias = trials[:, :3].T
                settles = fault not in ("drift", "late jump")
                more = [f"{np.median(cut):.1%}", f"{np.mean(bias < 1):.1%}"] if settles else ["", ""]
                verdicts.append([fault, columns, f"{converged.mean():.1%}", *more])
                if settles:
                    errors.append([fault, columns, *(f"{e:.3f}" for e in np.sqrt((trials[:, 3:] ** 2).mean(axis=0)))])
    header = ["chains", "columns", "called converged", "median cut", "bias below one standard error"]
    publish("burnin.md", "verdicts", markdown(header, verdicts))
    publish("burnin.md", "errors", markdown(["chains", "columns", "ours", "10%", "25%", *BURNIN_METHODS], errors))


if __name__ == "__main__":
    main()
