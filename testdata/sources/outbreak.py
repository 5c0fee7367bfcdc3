"""Make testdata/outbreak under the working directory: BEAST's runs on dated sequences from four regions."""

from itertools import permutations
from pathlib import Path
from string import Template

import numpy as np
from folders import run
from simulate import HERE, alignment

FOLDER, REGIONS = Path("outbreak"), ("Coast", "Delta", "Hills", "Plains")
SEQUENCES = alignment(taxa=12, sites=600, height=0.1, seed=3)
DATES = dict(zip(SEQUENCES, np.random.default_rng(1).uniform(2018, 2020, 12).round(2), strict=True))
REGION_OF = dict(zip(SEQUENCES, (REGIONS[int(place)] for place in "012001331022"), strict=True))
COUNTED = {f"{REGIONS[a]}_to_{REGIONS[b]}": (a, b) for a, b in permutations(range(4), 2) if a == 0}


def beast1(name, seed, **settings):
    taxa = (
        f'<taxon id="{taxon}"><date value="{DATES[taxon]}" direction="forwards" units="years"/>'
        f'<attr name="region">{region}</attr></taxon>'
        for taxon, region in REGION_OF.items()
    )
    sequences = (f'<sequence><taxon idref="{taxon}"/>{row}</sequence>' for taxon, row in SEQUENCES.items())
    template = Template((HERE / "outbreak.beast1.xml").read_text())
    text = template.substitute(settings, name=name, taxa="\n".join(taxa), sequences="\n".join(sequences))
    (FOLDER / "run.xml").write_text(text)
    run(FOLDER, f"beast-mcmc -beagle_CPU -seed {seed} run.xml")


def registers():
    def numbers(values):
        return " ".join(f"{value:g}" for value in np.ravel(values))

    jumps = {"all": 1 - np.eye(4)} | {name: np.outer(np.eye(4)[a], np.eye(4)[b]) for name, (a, b) in COUNTED.items()}
    rewards = f'<rewards><parameter id="Coast_time" value="{numbers(np.eye(4)[0])}"/></rewards>'
    return "".join(f'<parameter id="{name}" value="{numbers(marks)}"/>' for name, marks in jumps.items()) + rewards


def main():
    FOLDER.mkdir()
    (FOLDER / "regions.tsv").write_text("taxon\tregion\n" + "".join(f"{t}\t{r}\n" for t, r in REGION_OF.items()))
    asymmetric = {"routes": 12, "offset": 0, "prior_mean": 3}
    jumps = {"likelihood": "markovJumpsTreeLikelihood", "registers": registers()}
    beast1("flu", 1, **asymmetric, **jumps, length=600_000, every=4_000)
    symmetric = {"routes": 6, "offset": 3, "prior_mean": 0.693}
    beast1("symmetric", 1, **symmetric, likelihood="ancestralTreeLikelihood", registers="", length=3_000, every=1_000)
    rows = (f'<sequence taxon="{taxon}" value="{REGIONS.index(region)}"/>' for taxon, region in REGION_OF.items())
    (FOLDER / "run.xml").write_text(
        Template((HERE / "outbreak.beast2.xml").read_text()).substitute(rows="\n".join(rows))
    )
    run(FOLDER, "beast2-mcmc -java -seed 1 run.xml")
    for path in FOLDER.glob("run.xml*"):
        path.unlink()


if __name__ == "__main__":
    main()
