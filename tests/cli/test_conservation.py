from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import phylomc
from tests.support import DATA

GENOME = str(DATA / "genome" / "neutral")
WORDS = Path(GENOME + ".fa").read_text().replace(">", "").split()
SEQUENCES = dict(zip(WORDS[::2], WORDS[1::2], strict=True))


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


def test_features_keep_their_names(write):
    tests = conserved(features=write("c\t200\t300\tlate\nc\t900\t950\tbeyond\nc\t0\t50\tearly\nc\t0\t50\n"))
    assert list(tests.columns)[-1] == "name"
    assert list(zip(tests["start"], tests["name"], strict=True))[::2] == [(0, "early"), (0, None), (200, "late")]


def test_subtrees_are_united(cli):
    one, other, both, nested = (
        conserved(subtree=clades)["null_mean"][2]
        for clades in ("t1,t3", ["t8,t9"], ["t1,t3", "t8,t9"], ["t1,t3", "t2"])
    )
    assert (both, nested) == pytest.approx((one + other, one))
    options = "--model", GENOME + ".mod", "--subtree", "t1,t7", "--subtree", "t8,t12"
    assert "whole tree" in cli("conservation", GENOME + ".fa", *options, status=3).err


def test_jobs_do_not_matter(cli, monkeypatch):
    monkeypatch.setattr("phylomc.mapping.regions._BATCH_COLUMNS", 70)
    command = "conservation", GENOME + ".fa", "--model", GENOME + ".mod", "--window", 10, "--subtree", "t1,t3"
    assert cli(*command, "--jobs", 1).out == cli(*command, "--jobs", 3).out
