import re

import numpy as np
import pytest

import phylomc
from tests.support import DATA, read

MB, GENOME = DATA / "mrbayes", str(DATA / "genome" / "neutral")


def run(name, alignment=None):
    return MB / f"{name}.t", "--params", MB / f"{name}.p", "--alignment", alignment or MB / f"{name.split('.')[0]}.nex"


def beast(name):
    return DATA / "beast" / f"{name}.trees", "--params", DATA / "beast" / f"{name}.log", "--alignment", MB / "jc.nex"


@pytest.mark.parametrize(
    "arguments",
    [
        *map(run, ["converged.run1", "unconverged.run1", "jc", "mixed", "strict", "relaxed"]),
        beast("beast1"),
        beast("beast2"),
    ],
    ids=lambda a: a[0].name,
)
def test_the_log_likelihood_is_the_runs_own(arguments, cli_json):
    done, trace = cli_json("smap-moments", *arguments, "--thin", 4), read(arguments[2]).chains[0].trace
    theirs = dict(zip(trace.generations, trace["LnL" if "LnL" in trace.names else "likelihood"], strict=True))
    assert done.json["warnings"] == []
    for row in done.rows("moments", kind="posterior"):
        assert row["log_likelihood"] == pytest.approx(theirs[row["generation"]], abs=0.005)


def test_partitions_add_up(cli_json):
    whole = cli_json("smap-moments", *run("parts"), "--table=moments", "--table=sites")
    assert [row["site"] for row in whole.rows("sites", generation=2000)] == list(range(1, 241))
    rows = [
        cli_json("smap-moments", *run("parts"), "--partition", n).row("moments", generation=2000, kind="posterior")
        for n in (1, 2)
    ]
    assert [row["sites"] for row in rows] == [160, 80]
    for column in ("sites", "mean", "variance"):
        total = whole.row("moments", generation=2000, kind="posterior")[column]
        assert sum(row[column] for row in rows) == pytest.approx(total)
    assert sum(row["log_likelihood"] for row in rows) == pytest.approx(
        read(MB / "parts.p").chains[0].trace["LnL"][-1], abs=0.005
    )


def test_sets_sites_and_branches_add_up(cli_json, tmp_path):
    sets = ["--branches=all", "--branches=terminal", "--branches=internal", "--table=sites", "--table=branches"]
    done = cli_json("smap-moments", *run("relaxed"), "-b", 10, *sets, "--plot", tmp_path / "a.png")
    whole, *parts = done.rows("moments", kind="posterior")
    covariance = done.row("covariances", kind="posterior", branches_a="terminal")["covariance"]
    assert whole["variance"] == pytest.approx(sum(part["variance"] for part in parts) + 2 * covariance)
    for rows in (done.rows("sites", branches="all"), done.rows("branches", kind="posterior")):
        assert sum(row["mean"] for row in rows) == pytest.approx(whole["mean"])


@pytest.mark.parametrize(
    ("which", "old", "new", "cause"),
    [
        (4, "taxon_03", "taxon_33", r"no sequence for taxon_03 \(nearest: taxon_33"),
        (4, "taxon_01 -", "taxon_01 !", r":6: taxon_01 has the unknown character '!' at site 1"),
        (2, "\n1000\t", "\n1001\t", "generation 1000"),
        (2, "kappa", "omega", "codon model"),
        (2, "pi(", "x(", "does not log the whole model"),
    ],
)
def test_bad_input(which, old, new, cause, cli, write):
    arguments = list(run("strict"))
    arguments[which] = write(arguments[which].read_text().replace(old, new))
    assert re.search(cause, cli("smap-moments", *arguments, status=3).err)


def test_another_model_is_warned_of_and_columns_can_be_named(cli, cli_json, write):
    trees, _, trace, _, block = run("strict")
    renamed = write(trace.read_text().replace("kappa", "ratio"))
    given = "smap-moments", trees, "--params", renamed, "--alignment"
    data = write(block.read_text().partition("begin mrbayes")[0], "data.nex")
    done = cli_json(*given, data)
    assert "differs from the run's" in done.err and done.row("summary", kind="posterior")["verified"] is False
    assert "differs from the run's" in cli(*given, data, "--strict", status=3).err
    assert "it has no kappa" in cli(*given, block, status=3).err
    assert "differs" not in cli(*given, block, "--column", "kappa=ratio", "--strict").err


def test_counts_that_are_repeated_give_their_union(cli):
    repeated = cli("smap-moments", *run("jc"), "--count", "C>T", "--count", "transitions", "--count", "A>C").out
    assert repeated == cli("smap-moments", *run("jc"), "--count", "C>T,T>C,A>G,G>A,A>C").out


def test_a_non_reversible_matrix_with_a_root(write):
    matrix = write("\t0\t1\n0\t-2\t2\n1\t0\t0\nroot\t1\t0\n", "q")
    prior, posterior = phylomc.smap_moments(
        write("(a:1,b:0.5);", "t"), rate_matrix=matrix, alignment=write(">a\n1\n>b\n{01}\n")
    )["moments"]["mean"]
    assert (prior, posterior) == pytest.approx((2 - np.exp(-2) - np.exp(-1), 2 - np.exp(-1)))
