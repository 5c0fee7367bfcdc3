"""Input past a limit is refused with that limit named."""

import gzip
import subprocess

import pytest

from phylomc import limits
from tests.support import CONVERGED, DATA

TREE, TRAITS = DATA / "traits" / "birth.nwk", DATA / "traits" / "birth.csv"
MODEL = DATA / "genome" / "neutral.mod"


@pytest.mark.parametrize(
    ("name", "value", "command"),
    [
        ("MAX_TAXA", 7, ["ess", CONVERGED + ".run1.t"]),
        ("MAX_COLUMNS", 9, ["ess", CONVERGED + ".run1.p"]),
        ("MAX_COLUMNS", 2, ["shifts", TREE, TRAITS]),
        ("MAX_NAMES", 9, ["compare-chains", CONVERGED]),
        ("MAX_NAMES", 9, ["nsup", CONVERGED, "--table", "splits"]),
        ("MAX_SHIFT_PATH", 9, ["shifts", TREE, TRAITS]),
        ("MAX_TIPS_BY_BRANCH", 11, ["smap-moments", "--model", MODEL, "--table", "branches"]),
    ],
)
def test_counts(name, value, command, cli, monkeypatch):
    monkeypatch.setattr(limits, name, value)
    assert f"limit of {value}" in cli(*command, status=3).err


@pytest.mark.parametrize("start", ["Gen\ta\n0\t1\n", "(a,b,c);\n(a,"])
def test_a_record_without_end(start, cli, write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_RECORD_BYTES", 2**20)
    assert "longer than the limit of 1 MB" in cli("ess", write(start + "1" * 2**22), status=3).err


@pytest.mark.parametrize("command", [["ess"], ["shifts", TREE], ["conservation", "--model", MODEL]])
def test_a_small_archive_of_gigabytes(command, cli, write):
    archive = gzip.compress(b"Gen\ta\n") + gzip.compress(b"1\t2\n" * 2**22) * 300
    assert "unpacks to over 500 times" in cli(*command, write(archive), status=3).err


def test_a_very_repetitive_archive_under_the_limit_is_read_whole(cli_json, write):
    path = write(gzip.compress(b"a\tb\n" + (b"1." + b"0" * 500 + b"\t2\n") * 20_000, 9))
    assert cli_json("ess", path, "-b", 0).row("summary", quantity="b")["samples"] == 20_000


def test_memory_is_estimated_against_the_cap():
    command = "ulimit -v 3000000; phylomc rds-sim --blocks 10x10000 --p-in 0.5 --p-out 0.1"
    done = subprocess.run(["bash", "-c", command], capture_output=True, text=True)
    assert done.returncode == 3 and "than the 3.1 GB of memory" in done.stderr


@pytest.mark.parametrize(
    ("groups", "root", "kind", "files"),
    [
        (
            "0::/slurm/job_7/step_0/task_0",
            "/",
            "cgroup2 cgroup2 rw",
            {"slurm/job_7/memory.max": 4096, "slurm/job_7/step_0/memory.max": "max", "slurm/job_8/memory.max": 1},
        ),
        (
            "5:cpu,cpuacct:/other\n4:memory:/slurm/uid_1/job_7/step_0\n0::/",
            "/",
            "cgroup cgroup rw,memory",
            {"memory.limit_in_bytes": 2**63 - 4096, "slurm/uid_1/job_7/memory.limit_in_bytes": 4096},
        ),
        ("4:memory:/docker/abc", "/docker/abc", "cgroup cgroup rw,memory", {"memory.limit_in_bytes": 4096}),
        ("0::/", "/", "cgroup2 cgroup2 rw", {"memory.max": 4096}),
    ],
)
def test_the_limit_of_a_nested_control_group(groups, root, kind, files, tmp_path):
    (tmp_path / "cgroup").write_text(groups + "\n")
    (tmp_path / "mountinfo").write_text(
        f"1 0 8:1 / / rw - ext4 /dev/a rw\n36 1 0:33 {root} {tmp_path}/sys rw - {kind}\n"
    )
    for name, limit in files.items():
        (tmp_path / "sys" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "sys" / name).write_text(f"{limit}\n")
    assert min(limits.control_group_limits(str(tmp_path))) == 4096
