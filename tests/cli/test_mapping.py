import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import phylomc
from benchmarks.data import mapping_files
from tests.support import DATA, read

MB, GENOME = DATA / "mrbayes", str(DATA / "genome" / "neutral")
WORDS = Path(GENOME + ".fa").read_text().replace(">", "").split()
SEQUENCES = dict(zip(WORDS[::2], WORDS[1::2], strict=True))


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


def test_partitions_add_up(cli, cli_json):
    assert "--partition" in cli("smap-moments", *run("parts"), status=3).err
    rows = [
        cli_json("smap-moments", *run("parts"), "--partition", n).row("moments", generation=2000, kind="posterior")
        for n in (1, 2)
    ]
    assert [row["sites"] for row in rows] == [160, 80]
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


def test_another_model_is_warned_of_and_columns_can_be_named(cli, write):
    trees, _, trace, *data = run("strict")
    renamed = write(trace.read_text().replace("kappa", "ratio"))
    assert "differs from the run's" in cli("smap-moments", trees, "--params", renamed, *data).err
    assert "differs" not in cli("smap-moments", trees, "--params", renamed, *data, "--column", "kappa=ratio").err


def test_a_non_reversible_matrix_with_a_root(write):
    matrix = write("\t0\t1\n0\t-2\t2\n1\t0\t0\nroot\t1\t0\n", "q")
    prior, posterior = phylomc.smap_moments(
        write("(a:1,b:0.5);", "t"), rate_matrix=matrix, alignment=write(">a\n1\n>b\n{01}\n")
    )["moments"]["mean"]
    assert (prior, posterior) == pytest.approx((2 - np.exp(-2) - np.exp(-1), 2 - np.exp(-1)))


def test_the_rate_test_rejects_only_the_model_with_no_variation(cli_json, tmp_path):
    arguments = "rate-test", *run("converged.run1"), "--thin", 5
    done = cli_json(*arguments, "-j", 1, "--plot", tmp_path / "a.png")
    assert 0.05 < done.row("test", discrepancy="dispersion")["p_value"] < 0.95
    assert done.out == cli_json(*arguments, "-j", 3).out
    mixed = mapping_files(12, 2000, 2, samples=20, prefix=tmp_path / "mixed", scales=(0.1, 0.1, 0.1, 4))
    done = cli_json("rate-test", f"{mixed}.t", "--params", f"{mixed}.p", "--alignment", f"{mixed}.fa")
    assert done.row("test", discrepancy="dispersion")["p_value"] == 0


def conserved(alignment=GENOME + ".fa", **options):
    return phylomc.conservation(alignment, model=GENOME + ".mod", **options)["tests"]


def interleaved(head, label, foot=""):
    blocks = (
        "".join(f"{label(name, at):12}{row[at : at + 100]}\n" for name, row in SEQUENCES.items())
        for at in (0, 100, 200)
    )
    return head + "\n".join(blocks) + foot


@pytest.mark.parametrize(
    "text",
    [
        "".join(
            f">{name} a title\r\n{row[:70].lower()}\r\n{row[70:].replace('T', 'U')}\r\n"
            for name, row in SEQUENCES.items()
        ),
        interleaved(
            "#NEXUS\nbegin data;\nformat interleave;\nmatrix [a\nnote]\n", lambda name, at: f"'{name}'", ";end;"
        ),
        interleaved(" 12 300\n", lambda name, at: name * (not at)),
        interleaved("CLUSTAL W (1.83)\n\n\n", lambda name, at: name),
    ],
    ids=["fasta", "nexus", "phylip", "clustal"],
)
def test_forms_of_alignments(text, write):
    assert conserved(write(text))["statistic"] == conserved()["statistic"]


def test_the_slow_stretch_is_found_and_q_values_are_benjamini_hochberg(cli, tmp_path):
    cli(
        "conservation",
        GENOME + ".fa",
        "--model",
        GENOME + ".mod",
        "--window",
        50,
        "--step",
        25,
        "--bedgraph",
        tmp_path / "a",
        "--plot",
        tmp_path / "a.png",
    )
    start, end, score = np.loadtxt(tmp_path / "a", skiprows=1, usecols=(1, 2, 3)).T
    assert (start[1:] == end[:-1]).all() and 100 < start[np.argmax(score)] < 200
    frame = conserved(window=20).to_pandas().query("method == 'modified'")
    np.testing.assert_allclose(
        frame.q_value, stats.false_discovery_control(2 * np.minimum(frame.p_conserved, frame.p_accelerated))
    )


def test_maf_blocks_and_batches_do_not_matter(write, monkeypatch):
    def block(at):
        return "a score=0\n" + "".join(
            f"s {n}.chr1 {at} 30 + 999 {row[at : at + 9]}{'-' if n == 't1' else 'A'}{row[at + 9 : at + 30]}\n"
            for n, row in SEQUENCES.items()
        )

    maf, bed = (
        write("##maf version=1\n" + "\n".join(map(block, range(0, 300, 30)))),
        write("track name=x\nchr1\t5\t280\nchr1\t20\t30\n", "b"),
    )
    choices = [{}, {"window": 45, "step": 7}, {"window": 3, "step": 50}, {"features": bed}]
    wanted = [conserved(**options).to_pandas().sort_values(["start", "method"]) for options in choices]
    assert [len(frame) // 2 for frame in wanted] == [1, 37, 6, 2]
    monkeypatch.setattr("phylomc.mapping.regions._BATCH_COLUMNS", 20)
    for options, frame in zip(choices, wanted, strict=True):
        found = conserved(maf, **options).to_pandas().sort_values(["start", "method"])
        np.testing.assert_allclose(
            found[["start", "end", "statistic", "p_conserved"]],
            frame[["start", "end", "statistic", "p_conserved"]],
            rtol=1e-5,
        )


def test_missing_species_narrow_the_null_and_rho_is_fitted(write):
    few = write("".join(f">{name}\n{row}\n" for name, row in list(SEQUENCES.items())[:4]))
    assert conserved(few)["null_variance"][0] < 0.5 * conserved()["null_variance"][0]
    rho = conserved(subtree="t1,t3", window=100)["rho"][2::5]
    assert rho == pytest.approx([1, 0.2, 1], rel=0.3)
