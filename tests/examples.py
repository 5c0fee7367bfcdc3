"""The examples in the docs: `$` lines in console blocks, with what they print on a terminal.

Run as a module, this rewrites their output.
"""

import os
import pty
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support import DATA, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"(?<=```console\n).*?(?=^```)", re.S | re.M)
_COMMAND = re.compile(r"^\$ (?:.*\\\n)*.*\n", re.M)


def on_terminal(command, folder, **environment):
    """What a shell command prints to a terminal. Its standard error is not one, and is returned after it."""
    reader, terminal = pty.openpty()
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    environment = {**os.environ, "PATH": path, "COLUMNS": "116", "NO_COLOR": "1", **environment}
    with tempfile.TemporaryFile() as errors:
        process = subprocess.Popen(["bash", "-c", command], cwd=folder, env=environment, stdout=terminal, stderr=errors)
        os.close(terminal)
        output = b""
        try:
            while piece := os.read(reader, 65536):
                output += piece
        except OSError:
            pass
        os.close(reader)
        process.wait()
        errors.seek(0)
        remarks = [line for line in errors.read().decode().splitlines(True) if "compiling for this" not in line]
    return "".join(remarks) + output.decode().replace("\r\n", "\n")


def with_fresh_output(page):
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "testdata").symlink_to(DATA)

        def rerun(block):
            return "".join(line + on_terminal(line[2:], folder) for line in _COMMAND.findall(block[0]))

        return _BLOCK.sub(rerun, page.read_text())


if __name__ == "__main__":
    for page in map(Path, sys.argv[1:] or PAGES):
        page.write_text(with_fresh_output(page))
