from pathlib import Path

import numpy as np
import pytest

from tests.examples import on_terminal
from tests.support import CONVERGED, ROOT, UNCONVERGED


def test_the_converged_analysis_passes(cli_json):
    done = cli_json("check", CONVERGED)
    assert done.row("verdict")["passed"] and done.row("verdict")["unchecked"] is None
    assert {row["check"] for row in done.rows("checks")} == {
        "stationarity",
        "parameter-ess",
        "tree-ess",
        "rhat",
        "asdsf",
        "nsup",
    }


def test_the_short_analysis_fails_because_it_is_still_climbing(cli_json):
    done = cli_json("check", UNCONVERGED, status=1)
    verdict = done.row("verdict")
    assert verdict["reason"].startswith("not stationary") and verdict["needed_generations"] > 40_000
    assert done.rows("checks")[0]["check"] == "stationarity"
    assert "the check fails" in done.err


def test_the_verdict_fits_one_screen():
    assert len(on_terminal(f"phylomc check {UNCONVERGED}", ROOT, COLUMNS="80").splitlines()) <= 24


@pytest.mark.parametrize(
    ("suffixes", "unchecked"),
    [
        ([".run1"], "start a second run"),
        ([".run1.p", ".run2.p"], "no trees"),
        ([".run1.t", ".run2.t"], "no trace"),
        ([".run1", ".run2.p"], "only one run has trees"),
    ],
)
def test_the_verdict_says_what_could_not_be_checked(suffixes, unchecked, cli, tmp_path):
    done = cli(
        "check", *(CONVERGED + suffix for suffix in suffixes), "--format", "table", "--html", tmp_path / "a.html"
    )
    assert unchecked in done.out and unchecked in (tmp_path / "a.html").read_text()


@pytest.mark.parametrize(("share", "status"), [(0.9, 0), (0.006, 1)])
def test_a_run_in_progress(share, status, cli, write, tmp_path):
    for suffix in ("run1.p", "run2.p", "run1.t", "run2.t"):
        text = Path(f"{CONVERGED}.{suffix}").read_text()
        write(text[: int(share * len(text))], f"going.{suffix}")
    done = cli(
        "check",
        tmp_path / "going",
        "--format",
        "table",
        "--html",
        tmp_path / "a.html",
        "--plot",
        tmp_path / "a.png",
        status=status,
    )
    assert "in progress" in done.out


def test_each_file_is_read_once_also_for_the_page(cli, monkeypatch, tmp_path):
    from phylomc.formats.text import source

    opened, read_blocks = [], source.read_blocks
    monkeypatch.setattr(source, "read_blocks", lambda path, *more: opened.append(path) or read_blocks(path, *more))
    cli("check", CONVERGED, "--html", tmp_path / "a.html")
    assert len(opened) == len(set(opened)) == 4
    assert "Convergence of 2 MCMC runs was assessed" in (tmp_path / "a.html").read_text()


def test_each_reports_a_broken_analysis_and_goes_on(cli, cli_json, write):
    broken = write("state\tx\n0\t1\n1\toops\n2\t1\n")
    rows = cli_json("check", "--each", broken, CONVERGED, UNCONVERGED, status=1).rows("verdict")
    assert [row["passed"] for row in rows] == [False, True, False]
    assert ":3: 'oops'" in rows[0]["error"]
    assert rows[1] == {"analysis": CONVERGED, **cli_json("check", CONVERGED).row("verdict"), "error": None}
    assert "Verdicts" in cli("check", "--each", CONVERGED, "--format", "table").out


@pytest.mark.parametrize("start", [-1e12, -1e90, -1e300, -1.7976931348623157e308])
def test_a_wild_starting_value_is_burnin(start, cli_json, write):
    values = [start, *(np.random.default_rng(3).normal(size=999) - 500).tolist()]
    path = write("state\tposterior\n" + "".join(f"{i}\t{value!r}\n" for i, value in enumerate(values)))
    assert 0 < cli_json("check", path).row("verdict")["burnin"] < 0.05
    assert not cli_json("check", path, "-b", 0, status=1).row("checks", check="stationarity")["passed"]
