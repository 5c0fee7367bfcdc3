"""Size and power of the three discrepancies of `rate-test`, on runs of MrBayes. Rewrites docs/rate-test.md."""

import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from scipy.stats import gamma

import phylomc
from benchmarks.data import neutral_tree, simulated_sites
from benchmarks.harness import markdown, publish
from phylomc.mapping.rate_test import DISCREPANCIES

TRIALS, TAXA, SITES, RATES = 60, 10, 500, 20
TREE = neutral_tree(TAXA, 1.5)
TRUTHS = {"one rate": None, "gamma, shape 4": 4, "gamma, shape 1": 1, "gamma, shape 0.4": 0.4}
BLOCK = "set autoclose=yes nowarn=yes seed=1 swapseed=1; lset nst=2; mcmc ngen=12000 samplefreq=60 nruns=1 nchains=1;"


def p_values(task):
    shape, trial = task
    rng = np.random.default_rng(trial)
    rates = np.ones(RATES) if shape is None else gamma.ppf((np.arange(RATES) + 0.5) / RATES, shape, scale=1 / shape)
    codes = np.hstack([simulated_sites(rng, TREE, np.ones((TAXA, SITES // RATES), bool), rate) for rate in rates])
    rows = "\n".join(
        f"{name} {''.join(row)}" for name, row in zip(TREE.tip_names, np.array(list("-ACGT"))[codes], strict=True)
    )
    with tempfile.TemporaryDirectory() as folder:
        data = f"begin data; dimensions ntax={TAXA} nchar={SITES}; format datatype=dna; matrix\n{rows}\n; end;"
        (path := Path(folder) / "a.nex").write_text(f"#NEXUS\n{data}\nbegin mrbayes; {BLOCK} end;\n")
        subprocess.run(["mb", path.name], cwd=folder, check=True, capture_output=True, stdin=subprocess.DEVNULL)
        return phylomc.rate_test(f"{path}.t", params=f"{path}.p", alignment=path, burnin="40%", jobs=1)["test"][
            "p_value"
        ]


def main():
    with ProcessPoolExecutor() as pool:
        found = {
            name: np.array(list(pool.map(p_values, [(shape, i) for i in range(TRIALS)])))
            for name, shape in TRUTHS.items()
        }
    rows = [[name, *(f"{share:.0%}" for share in (p < 0.05).mean(axis=0))] for name, p in found.items()]
    publish("rate-test.md", "study", markdown(["the truth", *(f"`{name}`" for name in DISCREPANCIES)], rows))


if __name__ == "__main__":
    main()
