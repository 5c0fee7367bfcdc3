"""The store of compiled kernels, in fresh processes and on a copy of the package."""

import os
import shutil
import subprocess
import sys

import pytest

from phylomc.jit import signatures
from tests.support import ROOT, kernels

SURVEY = "rds-sim --blocks 2x20 --p-in 0.9 --p-out 0.1 --samples 10 --replicates 20"
COMPILING = "compiling for this machine"


@pytest.fixture
def install(tmp_path):
    """Runs a command from a copy of the package whose `warm-up` knows only the kernels of SURVEY."""
    shutil.copytree(ROOT / "phylomc", tmp_path / "phylomc", ignore=shutil.ignore_patterns("__pycache__", "_compiled"))
    own = [line for line in signatures.listed() if signatures.kernel_of(line).startswith("rds.")]
    (tmp_path / "phylomc/jit/signatures.jsonl").write_text("\n".join(own))

    def run(command, prelude="", **environment):
        code = f"import sys\n{prelude}\nfrom phylomc.cli.main import run\nsys.exit(run({command.split()}))"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        environment = {**inherited, "XDG_CACHE_HOME": str(tmp_path / "home"), **environment}
        done = subprocess.run(
            [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done

    return run


def test_every_kernel_is_listed_and_every_line_reads_back():
    assert {signatures.name_of(kernel.py_func) for kernel in kernels()} == set(
        map(signatures.kernel_of, signatures.listed())
    )
    for line in signatures.listed():
        kernel, types = signatures.parsed(line)
        assert signatures.line_of(kernel.py_func, types) == line


def test_warm_up_serves_other_users_and_processors(install, tmp_path):
    assert str(tmp_path / "phylomc/_compiled") in install("warm-up -j 1").stdout
    for path in (tmp_path / "phylomc").rglob("*.py"):
        os.utime(path, (0, 0))  # as an image's layers may
    unwritable = "import phylomc.jit.folders as folders; folders.is_writable = lambda _: False"
    here = install(SURVEY, unwritable, NUMBA_CACHE_DIR=str(tmp_path / "elsewhere"))
    there = install(SURVEY, unwritable, NUMBA_CPU_NAME="another", NUMBA_CPU_FEATURES="")
    assert COMPILING not in here.stderr + there.stderr and here.stdout == there.stdout


def test_changed_source_and_damaged_code_are_compiled_anew(install, tmp_path):
    first = install(SURVEY)
    assert COMPILING in first.stderr and COMPILING not in install(SURVEY).stderr
    for path in (tmp_path / "phylomc/__pycache__/kernels").iterdir():
        path.write_bytes(path.read_bytes()[:-99] + bytes(99))
    again = install(SURVEY)
    assert COMPILING in again.stderr and again.stdout == first.stdout
    with open(tmp_path / "phylomc/rds/kernels.py", "a") as source:
        source.write("# changed\n")
    assert COMPILING in install(SURVEY).stderr


@pytest.mark.parametrize("gone", ["cpu.CPUTargetOptions._nrt", "compiler.CompileResult._rebuild"])
def test_without_numbas_private_names_its_public_cache_serves(gone, install, tmp_path, cli):
    # Numba itself needs them under these names, so they are hidden from phylomc alone.
    hide = f"""
import phylomc.jit.internals as internals
found = internals._found
internals._found = lambda name: None if name == {gone!r} else found(name)"""
    first, second = install(SURVEY, hide), install(SURVEY, hide)
    assert COMPILING in first.stderr and COMPILING not in second.stderr
    assert first.stdout == second.stdout == cli(*SURVEY.split()).out
    assert list(tmp_path.rglob("*.nbi")) and not (tmp_path / "phylomc/__pycache__/kernels").exists()
