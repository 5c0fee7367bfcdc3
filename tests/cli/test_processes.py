"""Interrupts, full disks, first use and completion, in real processes."""

import os
import shutil
import signal
import subprocess
import time

from tests.support import CONVERGED, ROOT

SURVEY = ["phylomc", "rds-sim", "--blocks", "4x20", "--p-in", "0.7", "--p-out", "0.05"]


def test_an_interrupt_while_writing_leaves_no_file(tmp_path):
    arguments = ["--replicates", "20000", "--table", "referrals", "-o", tmp_path / "out.tsv"]
    with subprocess.Popen([*SURVEY, *arguments], stderr=subprocess.PIPE) as running:
        while running.poll() is None and not os.listdir(tmp_path):
            time.sleep(0.005)
        running.send_signal(signal.SIGINT)
        assert b"Traceback" not in running.communicate()[1]
    assert (running.returncode, os.listdir(tmp_path)) == (130, [])


def test_a_write_that_fails_keeps_the_earlier_file(tmp_path):
    (tmp_path / "out.json").write_text("earlier")
    command = f"ulimit -f 1; phylomc ess {CONVERGED}.run1.p -o {tmp_path}/out.json"
    done = subprocess.run(
        ["bash", "-c", command], capture_output=True, text=True, env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
    )
    assert done.returncode == 3 and "cannot be written" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_eight_first_uses_at_once(tmp_path):
    shutil.copytree(ROOT / "phylomc", tmp_path / "phylomc", ignore=shutil.ignore_patterns("__pycache__", "_compiled"))
    environment = {**os.environ, "PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    started = [
        subprocess.Popen(SURVEY, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE) for _ in range(8)
    ]
    outputs, errors = zip(*(process.communicate() for process in started), strict=True)
    assert [process.returncode for process in started] == [0] * 8
    later = subprocess.run(SURVEY, env=environment, capture_output=True)
    assert set(outputs) == {later.stdout}
    assert b"compiling" in b"".join(errors) and b"compiling" not in later.stderr


def test_the_completion_line_of_the_docs():
    (line,) = (line for line in (ROOT / "docs" / "usage.md").read_text().splitlines() if "bash_source" in line)
    script = f'{line}\nCOMP_WORDS=(phylomc ess -m fre); COMP_CWORD=3; _phylomc_completion phylomc; echo "$COMPREPLY"'
    assert subprocess.run(["bash", "-c", script], capture_output=True, text=True).stdout == "frechet\n"
