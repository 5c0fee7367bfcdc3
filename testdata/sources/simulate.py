"""Simulate the alignments of testdata/ and write the input files of MrBayes and BEAST."""

from pathlib import Path
from string import Template

import numpy as np
from scipy.linalg import expm

HERE = Path(__file__).resolve().parent
FREQUENCIES = np.array([0.3, 0.2, 0.22, 0.28])
MODELS = {
    "jc": "lset nst=1; prset statefreqpr=fixed(equal);",
    "mixed": "lset nst=mixed rates=propinv;",
    "strict": "lset nst=2; prset brlenspr=clock:uniform clockratepr=lognormal(-3,0.5);",
    "relaxed": "lset nst=2 rates=gamma; prset brlenspr=clock:uniform clockvarpr=igr clockratepr=lognormal(-3,0.5);",
    "parts": "charset third = 3-.\\3; partition two = 2: 1-.\\3 2-.\\3, third; set partition=two; "
    "lset applyto=(all) nst=2; lset applyto=(2) rates=gamma; unlink tratio=(all) statefreq=(all); prset "
    "ratepr=variable;",
}
EXCHANGE_RATES = [1.0, 4.0, 0.8, 1.2, 5.0, 1.0]


def rate_matrix() -> np.ndarray:
    rates = np.zeros((4, 4))
    rates[np.triu_indices(4, 1)] = EXCHANGE_RATES
    rates = (rates + rates.T) * FREQUENCIES
    rates -= np.diag(rates.sum(axis=1))
    return rates / -(FREQUENCIES @ np.diag(rates))


def alignment(taxa: int, sites: int, height: float, seed: int) -> dict[str, str]:
    """GTR + gamma sequences on a pure-birth tree, with a few gaps and ambiguity codes."""
    rng = np.random.default_rng(seed)
    generator = rate_matrix()
    site_rates = rng.gamma(0.7, 1 / 0.7, sites)
    waits = rng.exponential(1 / np.arange(2, taxa + 1))
    lineages = [rng.choice(4, sites, p=FREQUENCIES)]
    for wait in waits * height / waits.sum():
        lineages.append(lineages[rng.integers(len(lineages))])
        cumulative = expm(generator * (wait * site_rates)[:, None, None]).cumsum(axis=2)
        lineages = [
            (rng.random((sites, 1)) > cumulative[np.arange(sites), states, :3]).sum(axis=1) for states in lineages
        ]
    letters = np.array(list("ACGT"))[np.array(lineages)]
    letters[0, :12] = "-"
    letters[1, 20:23] = ["R", "Y", "N"]
    return {f"taxon_{index + 1:02}": "".join(row) for index, row in enumerate(letters)}


def write_mrbayes(path: Path, sequences: dict[str, str], model: str, chain: str) -> None:
    rows = "\n".join(f"{name} {sequence}" for name, sequence in sequences.items())
    sites = len(next(iter(sequences.values())))
    path.write_text(
        f"#NEXUS\nbegin data;\ndimensions ntax={len(sequences)} nchar={sites};\n"
        f"format datatype=dna gap=- missing=?;\nmatrix\n{rows}\n;\nend;\n"
        f"begin mrbayes;\nset autoclose=yes nowarn=yes seed=11 swapseed=11 usebeagle=no;\n{model}\n"
        f"mcmc {chain} printfreq=1000000 filename={path.stem};\nsump;\nsumt;\nend;\n"
    )


def write_beast(path: Path, sequences: dict[str, str]) -> None:
    taxa = "\n".join(f'<taxon id="{name}"/>' for name in sequences)
    first = "\n".join(f'<sequence><taxon idref="{name}"/>{row}</sequence>' for name, row in sequences.items())
    second = "\n".join(f'<sequence taxon="{name}" value="{row}"/>' for name, row in sequences.items())
    template = Template((HERE / f"{path.stem}.template.xml").read_text())
    path.write_text(template.substitute(taxa=taxa, beast1_sequences=first, beast2_sequences=second))


def main() -> None:
    small = alignment(taxa=8, sites=240, height=0.16, seed=5)
    large = alignment(taxa=24, sites=300, height=0.2, seed=2)
    write_mrbayes(
        Path("converged.nex"), small, "lset nst=2 rates=gamma;", "ngen=600000 samplefreq=600 nruns=2 nchains=1"
    )
    write_mrbayes(
        Path("unconverged.nex"), large, "lset nst=6 rates=invgamma;", "ngen=4000 samplefreq=20 nruns=2 nchains=1"
    )
    for name, model in MODELS.items():
        write_mrbayes(Path(f"{name}.nex"), small, model, "ngen=2000 samplefreq=200 nruns=1 nchains=1")
    write_beast(Path("beast1.xml"), small)
    write_beast(Path("beast2.xml"), small)


if __name__ == "__main__":
    main()
