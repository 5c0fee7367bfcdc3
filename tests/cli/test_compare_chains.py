import shutil

import numpy as np
import pytest
from Bio import Phylo

from tests.support import CONVERGED, DATA, UNCONVERGED, named_splits, read


@pytest.mark.parametrize("command", ["compare-chains", "nsup"])
@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ([CONVERGED + ".run1"], "two or more independent runs"),
        ([CONVERGED + ".run1.t", UNCONVERGED + ".run1.t"], "the taxa differ"),
        ([CONVERGED + ".run1.t", DATA / "beast" / "beast1.trees"], "these trees are rooted"),
    ],
)
def test_what_cannot_be_compared(command, inputs, cause, cli):
    assert cause in cli(command, *inputs, status=3).err


def test_programs_can_be_compared_as_unrooted(cli_json):
    done = cli_json("compare-chains", CONVERGED + ".run1.t", DATA / "beast" / "beast2.trees", "--unrooted")
    assert 0 < done.row("summary")["asdsf"] < 0.2


@pytest.mark.parametrize("suffix", [".p", ".t"])
def test_identical_runs_are_warned_of(suffix, cli, tmp_path):
    copy = shutil.copy(CONVERGED + ".run1" + suffix, tmp_path / "copy")
    assert "the same samples" in cli("compare-chains", CONVERGED + ".run1" + suffix, copy).err
    assert "the same samples" not in cli("compare-chains", CONVERGED).err


def test_with_no_informative_split_asdsf_is_missing(cli_json, write, tmp_path):
    paths = [write("(a:1,b:2,c:3);\n" * 20, name) for name in "xy"]
    done = cli_json("compare-chains", *paths, "--plot", tmp_path / "a.png", "--consensus", tmp_path / "a.nwk")
    assert done.row("summary")["asdsf"] is None and "no informative split" in done.err
    assert (tmp_path / "a.nwk").read_text() == "(a:1.0,b:2.0,c:3.0);\n"
    cli_json("compare-chains", *paths, "--fail-asdsf", 0.01, status=1)
    cli_json("nsup", *paths, "--plot", tmp_path / "a.png")


@pytest.mark.parametrize(
    "threshold", ["--fail-asdsf=0.02", "--fail-msdsf=0.05", "--fail-rhat=1.05", "--fail-different=1", "--fail-nsup=100"]
)
def test_thresholds(threshold, cli):
    cli("compare-chains", CONVERGED, threshold)
    cli("compare-chains", UNCONVERGED, threshold, status=1)


@pytest.mark.parametrize(("name", "form"), [("a.tre", "nexus"), ("a.nwk", "newick")])
def test_biopython_reads_the_consensus(name, form, cli, write, tmp_path):
    first, second = "(('A (x), y':1,b:1):2,(c:1,(d:1,e:3):4):3);\n", "(('A (x), y':1,c:1):7,b:4,(d:1,e:3):1);\n"
    paths = [write((first * 3 + second) * 5, "x"), write((second + first * 3) * 5, "y")]
    cli("compare-chains", *paths, "-b", 0, "--consensus", tmp_path / name)
    tree = Phylo.read(tmp_path / name, form)
    tips = {tip.name.strip("'"): tip for tip in tree.get_terminals()}
    assert {name: tip.branch_length for name, tip in tips.items()} == {"A (x), y": 1, "b": 1.75, "c": 1, "d": 1, "e": 3}
    pair = tree.common_ancestor(tips["b"], tips["A (x), y"])
    assert (pair.branch_length, pair.confidence) == (5, 0.75)
    assert "prob_lower=0." in pair.comment
    assert named_splits(read(tmp_path / name).chains[0].trees) == [{("A (x), y", "b"), ("d", "e")}]


def test_the_consensus_of_clock_trees_has_the_mean_tip_lengths(cli, tmp_path):
    paths = [DATA / "beast" / f"beast{version}.trees" for version in (1, 2)]
    cli("compare-chains", *paths, "--consensus", tmp_path / "a.tre")
    trees = [c.trees.tree(i) for c in read(*paths, lengths=True, burnin=0.25).chains for i in range(len(c.trees))]
    consensus = read(tmp_path / "a.tre", lengths=True).chains[0].trees
    assert consensus.rooted
    found, *each = (tree.length[tree.names.index("taxon_03")] for tree in [consensus.tree(0), *trees])
    assert found == pytest.approx(np.mean(each))


@pytest.mark.parametrize(
    ("arguments", "on_screen", "in_figure"),
    [
        (["compare-chains", UNCONVERGED], "Largest differences", "ASDSF"),
        (["compare-chains", UNCONVERGED, "--exclude", "topology"], "highest R-hat", "R-hat"),
        (["nsup", UNCONVERGED], "Worst splits", "tree ESS"),
        (["stability", UNCONVERGED, "--replicates", 10], "rf at 0.95", "consensus at 0.5"),
        (["calibrate", CONVERGED, "--chains", 4, "--generations", 200, "--samples", 100], "runs-2", "RMCE"),
    ],
)
def test_views_and_figures_do_not_depend_on_jobs(arguments, on_screen, in_figure, cli, cli_json, tmp_path):
    assert on_screen in cli(*arguments, "--format", "table", "--plot", tmp_path / "a.svg").out
    assert in_figure in (tmp_path / "a.svg").read_text()
    assert cli_json(*arguments, "-j", 1).out == cli_json(*arguments, "-j", 3).out
