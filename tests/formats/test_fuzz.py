import os
import subprocess
import sys

import pytest

from phylomc import InputError
from phylomc.formats.alignments import read_alignment
from phylomc.formats.records import Reading
from tests.support import ROOT


def test_damaged_files_give_only_input_errors():
    """In a process of its own, since bounds checking must be on before any kernel is compiled."""
    command, environment = [sys.executable, "-m", "tests.fuzz", "150"], {**os.environ, "NUMBA_BOUNDSCHECK": "1"}
    done = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_clustal_file_that_ends_after_its_title(write):
    with pytest.raises(InputError, match="not a well-formed alignment"):
        read_alignment(Reading(write("CLUSTAL W (1.83)\n\n")))
