"""Timing of whole processes, and tables that are written into the docs."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# The child of a large process is charged that process's memory, so a small one starts it and reports on it.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(["bash", "-c", sys.argv[1]], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float


def once(command, **environment):
    environment = {
        **os.environ,
        "PATH": os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"],
        **environment,
    }
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    done = subprocess.run(
        [sys.executable, "-S", "-c", _LAUNCHER, command], env=environment, capture_output=True, text=True, cwd=ROOT
    )
    seconds, megabytes, status = map(float, done.stdout.split())
    if status not in (0, 1) or "Traceback" in done.stderr:
        raise RuntimeError(f"{command}\n{done.stderr}")
    return Timing(seconds, megabytes)


def timed(command, budget=6.0, least=2):
    """The quickest of up to five runs; past the `least`, none is started once `budget` seconds are spent."""
    start, timings = time.perf_counter(), []
    while len(timings) < least or (len(timings) < 5 and time.perf_counter() - start < budget):
        timings.append(once(command))
    return min(timings, key=lambda timing: timing.seconds)


def first_use(command):
    """From a copy of the package with no compiled kernels, since an empty cache does not hide those of `warm-up`."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "phylomc", f"{folder}/phylomc", ignore=shutil.ignore_patterns("_compiled", "kernels"))
        return once(command, PYTHONPATH=folder, NUMBA_CACHE_DIR=f"{folder}/cache")


def hardware():
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    cpu = f"{len(os.sched_getaffinity(0))} cores, {model[1] if model else 'unknown CPU'}"
    return f"{cpu}, {memory:.0f} GB, Python {sys.version.split()[0]}"


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def publish(page, name, text):
    """Print `text`, and put it between the marks `<!-- name -->` and `<!-- end -->` of a page in docs/."""
    print(text, flush=True)
    path = ROOT / "docs" / page
    before, rest = path.read_text().split(f"<!-- {name} -->\n")
    path.write_text(f"{before}<!-- {name} -->\n{text}{rest[rest.index('<!-- end -->') :]}")
