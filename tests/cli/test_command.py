"""What all commands share, tried through `ess`."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from phylomc.parallel import usable_cpus
from tests.support import CONVERGED

TRACE = CONVERGED + ".run1.p"


def shell(command):
    return subprocess.run(["bash", "-o", "pipefail", "-c", command], capture_output=True, text=True)


def test_output_by_suffix_and_to_a_folder(cli, tmp_path):
    assert cli("ess", TRACE, "-o", tmp_path / "a.json", "--out-dir", tmp_path / "new" / "all").out == ""
    assert list(json.loads((tmp_path / "a.json").read_text())["tables"]) == ["ess", "summary"]
    assert (tmp_path / "new/all/summary.tsv").read_text() == cli("ess", TRACE, "--table", "summary").out


def test_bad_input_gives_one_message_and_leaves_the_output_alone(cli, write, tmp_path):
    bad, output = write("state\tx\n0\t1\n1\t2\n2\toops\n3\t1\n", "bad.log"), write("earlier", "out.tsv")
    done = cli("ess", TRACE, bad, "-o", output, "--plot", tmp_path / "new.png", status=3)
    assert done.err.count("\n") == 1
    assert f"{bad}:4: 'oops' in column x is not a number" in done.err
    assert sorted(os.listdir(tmp_path)) == ["bad.log", "out.tsv"]
    assert (tmp_path / "out.tsv").read_text() == "earlier"


@pytest.mark.parametrize(
    "arguments",
    [
        ["-b", "x"],
        ["--thin", "0"],
        ["-m", "x"],
        ["--plot", "a.gif"],
        ["--fail-below", "nan"],
        ["--table", "ess", "--table", "summary"],
    ],
)
def test_wrong_usage(arguments, cli):
    assert cli("ess", TRACE, *arguments, status=2).out == ""


def test_an_output_that_is_an_input_is_refused(cli, tmp_path):
    path = shutil.copy(TRACE, tmp_path / "run.p")
    (tmp_path / "link").symlink_to(path)
    assert "is an input" in cli("ess", tmp_path / "run", "-o", tmp_path / "link", status=2).err
    assert os.path.getsize(path) == os.path.getsize(TRACE)


def test_an_input_is_kept_even_if_it_gave_nothing(cli, write, tmp_path):
    trees, broken = write("(a,b,(c,d));\n", "run.t"), write("junk\n", "bad.p")
    write("Gen\ta\n0\t1\n", "run.p")
    assert "is an input" in cli("ess", tmp_path / "run", "--exclude", "topology", "-o", trees, status=2).err
    assert "is an input" in cli("check", "--each", broken, "-o", broken, status=2).err
    done = subprocess.run(f"phylomc ess {trees} >> {trees}", shell=True, capture_output=True, text=True)
    assert "standard output is an input" in done.stderr
    assert (tmp_path / "run.t").read_text() == "(a,b,(c,d));\n"


def test_an_unwritable_target_is_found_before_the_input_is_read(cli, tmp_path):
    assert "no such folder" in cli("ess", "missing", "-o", tmp_path / "no" / "a.tsv", status=3).err


def test_a_fault_of_ours_has_its_own_status(cli, monkeypatch):
    monkeypatch.delenv("PHYLOMC_DEBUG")
    monkeypatch.setattr("phylomc.api.ess.load", None)
    assert "Traceback" not in cli("ess", TRACE, status=70).err


def test_pipes_are_read_once():
    wanted = shell(f"phylomc ess {TRACE} {CONVERGED}.run1.t | cut -f2-").stdout
    assert "frechet" in wanted
    assert shell(f"gzip -c {TRACE} | phylomc ess - <(cat {CONVERGED}.run1.t) | cut -f2-").stdout == wanted


def test_a_closed_pipe_is_quiet():
    done = shell(f"phylomc ess -q {TRACE} | true")
    assert (done.returncode, done.stderr) == (0, "")


def test_jobs_do_not_change_the_bytes(cli_json):
    assert len({cli_json("ess", CONVERGED, "-m", "all", "-j", jobs).out for jobs in (1, 3)}) == 1


def test_slurm_limits_the_jobs(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert usable_cpus() == 1


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], {"numpy", "rich"}), (["ess", TRACE], {"numba", "scipy", "pandas", "matplotlib", "rich", "dask"})],
)
def test_only_what_is_used_is_imported(arguments, unwanted):
    code = f"import sys, phylomc.cli.main as m; assert m.run({arguments}) == 0; print(*sys.modules)"
    assert not unwanted & set(subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()[-1].split())
