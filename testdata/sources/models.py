"""Make testdata/models under the working directory: a few samples under each model that phylomc rebuilds."""

from pathlib import Path
from string import Template

import numpy as np
from folders import run
from simulate import HERE, alignment, write_mrbayes

FOLDER = Path("models")
SEQUENCES = alignment(taxa=6, sites=150, height=0.3, seed=5)
THIRDS = "charset a=1-.\\3; charset b=2-.\\3; charset c=3-.\\3; partition p=3:a,b,c; set partition=p; "
CLOCK = "lset nst=2; prset brlenspr=clock:uniform clockratepr=fixed(0.1) "
MRBAYES = {
    "variable": THIRDS + "lset applyto=(all) nst=2 rates=invgamma; unlink shape=(all); prset ratepr=variable;",
    "excluded": THIRDS + "charset end=140-.; exclude end 10-45; exclude 60-70 end; include 12; "
    "lset nst=6; unlink revmat=(all); prset ratepr=variable;",
    "shared": THIRDS + "lset app=(1,2) nst=2 rates=propinv; lset app=(3) nst=6 rates=gamma; unlink statefreq=(3);",
    "fixed": "lset nst=2 rates=invgamma ngammacat=6; prset shapepr=fixed(0.7) pinvarpr=fixed(0.2) "
    "statefreqpr=fixed(empirical) tratiopr=fixed(3);",
    "fixed_parts": THIRDS + "lset applyto=(1) nst=6; prset applyto=(1) revmatpr=fixed(1,4,1,2,5,1) "
    "statefreqpr=fixed(0.3,0.2,0.1,0.4); prset applyto=(2,3) statefreqpr=fixed(empirical);",
    "empirical_parts": THIRDS + "prset applyto=(all) statefreqpr=fixed(empirical); unlink statefreq=(all);",
    "cpp": CLOCK + "clockvarpr=cpp cppratepr=fixed(8);",
    "tk02": CLOCK + "clockvarpr=tk02;",
    "two_clocks": THIRDS + CLOCK + "clockvarpr=igr; unlink igrvar=(3) igrbranchrates=(3);",
}
MATRICES = "poisson jones dayhoff mtrev mtmam wag rtrev cprev vt blosum lg equalin gtr"
PROTEINS = {name: f"prset aamodelpr=fixed({name});" for name in MATRICES.split()}
PROTEINS["mixed"] = "prset aamodelpr=mixed; lset rates=gamma;"


def proteins():
    rng = np.random.default_rng(1)
    letters = np.array(list("ARNDCQEGHILKMFPSTWYV"))
    rows = np.where(rng.random((5, 80)) < 0.3, rng.integers(20, size=(5, 80)), np.arange(80) % 20)
    return {f"taxon_{index}": "".join(row) for index, row in enumerate(letters[rows], 1)}


def mrbayes(name, sequences, model, datatype="dna"):
    path = FOLDER / f"{name}.nex"
    write_mrbayes(path, sequences, model, "ngen=900 samplefreq=300 nruns=1 nchains=1 checkpoint=no mcmcdiagn=no")
    path.write_text(path.read_text().replace("sump;\nsumt;\n", "").replace("=dna", f"={datatype}"))
    run(FOLDER, f"mb {path.name}")


def beast(program, name, command):
    taxa = "\n".join(f'<taxon id="{taxon}"/>' for taxon in SEQUENCES)
    form = '<sequence><taxon idref="{}"/>{}</sequence>' if program == "beast1" else '<sequence taxon="{}" value="{}"/>'
    sequences = "\n".join(form.format(*row) for row in SEQUENCES.items())
    parts = {}
    for section in (HERE / "models" / f"{name}.txt").read_text().split("## ")[1:]:
        key, _, text = section.partition("\n")
        parts[key] = text.rstrip()
    text = Template((HERE / "models" / f"{program}.xml").read_text()).substitute(parts, taxa=taxa, sequences=sequences)
    (FOLDER / f"{name}.xml").write_text(text.replace("STEM", name))
    run(FOLDER, f"{command} -seed 11 {name}.xml")


def main():
    FOLDER.mkdir()
    (FOLDER / "sites.fa").write_text("".join(f">{name}\n{row}\n" for name, row in SEQUENCES.items()))
    for name, model in MRBAYES.items():
        mrbayes(name, SEQUENCES, model)
    for name, model in PROTEINS.items():
        mrbayes(f"protein_{name}", proteins(), model, "protein")
    for path in sorted((HERE / "models").glob("*.txt")):
        program = path.stem.partition("_")[0]
        beast(program, path.stem, "beast-mcmc -beagle_CPU" if program == "beast1" else "beast2-mcmc -java")
    for path in [*FOLDER.glob("*.state"), *FOLDER.glob("*.mcmc")]:
        path.unlink()


if __name__ == "__main__":
    main()
