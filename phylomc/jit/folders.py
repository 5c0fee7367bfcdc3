"""Where compiled kernels are kept. What is loaded from these folders is run, so none may be a stranger's."""

import hashlib
import os
import stat
import tempfile
from collections.abc import Iterator

PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
SHARED = os.path.join(PACKAGE, "_compiled")  # filled by `warm-up`, for every user of the install
_INSTALL = "phylomc-" + hashlib.sha256(os.fsencode(PACKAGE)).hexdigest()[:12]


def _chosen() -> list[str]:
    folder = os.environ.get("NUMBA_CACHE_DIR")
    return [os.path.join(folder, _INSTALL)] if folder else []


def _own() -> Iterator[str]:
    """The folders that a command may write, best first."""
    yield from _chosen()
    if not _chosen() or not is_writable(_chosen()[0]):
        yield os.path.join(PACKAGE, "__pycache__", "kernels")
        home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
        if os.path.isabs(home):
            yield os.path.join(home, "phylomc", _INSTALL)
        if temporary := private_temporary():
            yield os.path.join(temporary, _INSTALL)


def to_read() -> Iterator[str]:
    yield SHARED
    yield from _own()


def to_write() -> str | None:
    return next(filter(is_writable, _own()), None)


def to_warm() -> str | None:
    return next(filter(is_writable, _chosen() or [SHARED]), None) or to_write()


def is_writable(folder: str) -> bool:
    try:
        os.makedirs(folder, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def private_temporary() -> str | None:
    """A temporary folder that only this user can write."""
    try:
        folder = os.path.join(tempfile.gettempdir(), f"phylomc-{os.getuid()}")
        os.makedirs(folder, mode=0o700, exist_ok=True)
        status = os.lstat(folder)
    except (OSError, AttributeError):
        return None
    private = stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o077
    return folder if private else None
