"""Make the folders of testdata/folders under the working directory, as MrBayes and the BEASTs leave them."""

import shutil
import subprocess
from pathlib import Path

from simulate import alignment, write_beast, write_mrbayes

SEQUENCES = alignment(taxa=6, sites=150, height=0.16, seed=5)
SECOND_LOGGERS = """
    <log logEvery="500" fileName="$stem.frequencies.log"><parameter idref="frequencies"/></log>
    <logTree logEvery="1000" nexusFormat="true" fileName="$stem.(subst).trees" branchLengths="substitutions">
      <treeModel idref="treeModel"/><discretizedBranchRates idref="branchRates"/>
    </logTree>
  </mcmc>"""
HALVES = "charset one = 1-75; charset two = 76-150; partition halves = 2: one, two; set partition=halves;"


def new_folder(name: str) -> Path:
    folder = Path("folders") / name
    folder.mkdir(parents=True)
    return folder


def run(folder: Path, command: str, screen: str | None = None) -> None:
    done = subprocess.run(command.split(), cwd=folder, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    if screen:
        (folder / screen).write_bytes(done.stdout.replace(str(folder.resolve()).encode(), b"."))


def write_xml(path: Path, program: str, changes: dict[str, str]) -> None:
    plain = path.with_name(f"{program}.xml")
    write_beast(plain, SEQUENCES)
    text = plain.read_text()
    plain.unlink()
    for old, new in changes.items():
        text = text.replace(old, new)
    path.write_text(text)


def beast1_with_copies() -> None:
    """Two runs, each with two logs and two tree files, and LogCombiner's copies."""
    folder = new_folder("beast1")
    for seed, stem in enumerate(("flu1", "flu2"), 1):
        changes = {
            'chainLength="200000"': f'chainLength="50000" operatorAnalysis="{stem}.ops"',
            '<parameter idref="kappa"/><parameter idref="frequencies"/>': '<parameter idref="kappa"/>',
            "beast1.log": f"{stem}.log",
            "beast1.trees": f"{stem}.(time).trees",
            "\n  </mcmc>": SECOND_LOGGERS.replace("$stem", stem),
        }
        write_xml(folder / f"{stem}.xml", "beast1", changes)
        run(folder, f"beast-mcmc -beagle_CPU -seed {seed} {stem}.xml")
    run(folder, "logcombiner -burnin 5000 -resample 1000 -renumber flu1.log flu2.log both.log")
    run(folder, "logcombiner -trees -burnin 5000 flu1.(time).trees flu2.(time).trees both.trees")
    run(folder, "treeannotator both.trees both.mcc.tree")


def beast1_from_a_checkpoint() -> None:
    folder = new_folder("checkpoint")
    for stem, length, option in (("first", 30000, "-save_at 20000 -save_state"), ("second", 50000, "-load_state")):
        changes = {'chainLength="200000"': f'chainLength="{length}"', "beast1.": f"{stem}."}
        write_xml(folder / f"{stem}.xml", "beast1", changes)
        run(folder, f"beast-mcmc -beagle_CPU -seed 3 {option} saved.state {stem}.xml")


def beast2_resumed() -> None:
    """A folder per run. The first is resumed into its own files."""
    for seed in (1, 2):
        folder = new_folder(f"beast2/run{seed}")
        write_xml(folder / "bats.xml", "beast2", {"200000": str(25000 * seed), "beast2.": "bats."})
        run(folder, f"beast2-mcmc -java -seed {seed} bats.xml")
    run(folder.with_name("run1"), "beast2-mcmc -java -seed 3 -resume bats.xml")


def mrbayes(name: str, model: str, *chains: str, command: str = "mcmc") -> None:
    folder = new_folder(name)
    for chain in chains:
        path = folder / "fish.nex"
        write_mrbayes(path, SEQUENCES, model, f"{chain} samplefreq=200 nchains=1")
        text = path.read_text().replace(" filename=fish", "").replace("mcmc ", f"{command} ")
        path.write_text(text if name == "appended" else text.replace("sump;\nsumt;\n", ""))
        run(folder, "mb fish.nex", "fish.log" if name == "unlinked" else None)


def main() -> None:
    shutil.rmtree("folders", ignore_errors=True)
    beast1_with_copies()
    beast1_from_a_checkpoint()
    beast2_resumed()
    mrbayes("appended", "lset nst=2;", "ngen=7000 checkfreq=2000", "ngen=12000 checkfreq=2000 append=yes")
    mrbayes("unlinked", f"{HALVES} unlink topology=(all) brlens=(all);", "ngen=10000")
    mrbayes("stones", "", "ngen=12000 nsteps=5 nruns=1", command="ss")


if __name__ == "__main__":
    main()
