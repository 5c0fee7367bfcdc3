"""Simulated MrBayes output of any size, with known split probabilities and autocorrelation."""

from pathlib import Path

import numpy as np
from scipy.signal import lfilter

FOLDER = Path(__file__).resolve().parent / "data"
CLADE_SIZE = 10


def autoregressive(rng, columns, n, rho):
    """Stationary AR(1) series of variance 1. `rho` may differ by column."""
    rho = np.broadcast_to(rho, columns)
    noise = rng.normal(size=(columns, n))
    noise[:, 1:] *= np.sqrt(1 - rho[:, None] ** 2)
    return np.array([lfilter([1], [1, -r], row) for r, row in zip(rho, noise, strict=True)])


def sticky_draws(rng, probabilities, n, stay):
    """A chain that keeps its state with probability `stay` and else draws anew. Its ESS is n(1 − stay)/(1 + stay)."""
    draws = rng.choice(len(probabilities), n, p=probabilities)
    return draws[np.maximum.accumulate(np.where(rng.random(n) < stay, 0, np.arange(n)))]


def joined_at_random(rng, parts, keep=1, lengths=True):
    """Newick text that joins the parts in pairs until `keep` are left."""

    def branch(part):
        return f"{part}:{rng.exponential(0.02):.6e}" if lengths else part

    parts = list(parts)
    while len(parts) > keep:
        index = rng.integers(len(parts) - 1)
        parts[index : index + 2] = [f"({branch(parts[index])},{branch(parts[index + 1])})"]
    return parts[0] if keep == 1 else "(" + ",".join(map(branch, parts)) + ")"


def tree_chain(n, taxa, seed, stay=0.97, lengths=True):
    """Newick lines. Each clade of ten taxa moves on its own among 400 topologies, on a backbone that is fixed."""
    target = np.random.default_rng(0)
    rng = np.random.default_rng(seed)
    columns = []
    for clade in np.array_split(np.arange(1, taxa + 1), max(3, taxa // CLADE_SIZE)):
        orders = (clade[np.argsort(np.arange(len(clade)) + target.normal(0, 1.5, len(clade)))] for _ in range(400))
        variants = [joined_at_random(target, map(str, order), lengths=lengths) for order in orders]
        weights = 1 / np.arange(1, 401) ** 1.3
        columns.append(np.array(variants, object)[sticky_draws(rng, weights / weights.sum(), n, stay)])
    backbone = joined_at_random(target, ["%s"] * len(columns), keep=3, lengths=lengths)
    return (backbone % parts for parts in zip(*columns, strict=True))


def analysis(samples, taxa=0, columns=0, runs=1, lengths=True):
    """The prefix of an analysis, which is written unless it is there already."""
    prefix = FOLDER / f"n{samples}t{taxa}c{columns}r{runs}{'' if lengths else 'bare'}"
    if prefix.with_suffix(".nex").exists():
        return prefix
    FOLDER.mkdir(exist_ok=True)
    for run in range(1, runs + 1):
        if taxa:
            with open(f"{prefix}.run{run}.t", "w") as file:
                names = ",\n".join(f"{taxon} taxon_{taxon}" for taxon in range(1, taxa + 1))
                file.write(f"#NEXUS\n[ID: 1]\nbegin trees;\ntranslate\n{names};\n")
                trees = tree_chain(samples, taxa, run, lengths=lengths)
                file.writelines(f"   tree gen.{100 * index} = [&U] {tree};\n" for index, tree in enumerate(trees))
                file.write("end;\n")
        if columns:
            values = 10 + autoregressive(np.random.default_rng(run), columns, samples, np.linspace(0.3, 0.95, columns))
            header = "\t".join(["Gen", *(f"p{column}" for column in range(columns))])
            table = np.column_stack([100 * np.arange(samples), values.T])
            np.savetxt(f"{prefix}.run{run}.p", table, ["%d"] + ["%.6e"] * columns, "\t", header=header, comments="")
    rows = "\n".join(f"taxon_{taxon} A" for taxon in range(1, taxa + 1))
    prefix.with_suffix(".nex").write_text(
        f"#NEXUS\nbegin data;\ndimensions ntax={taxa} nchar=1;\nformat datatype=dna;\nmatrix\n{rows}\n;\nend;\n"
    )
    return prefix
