"""Compiled kernels: cached on disk, free of the GIL, and usable from a read-only install."""

import contextlib
import os
import pickle
import stat
import tempfile
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import caching, event
from numba.extending import is_jitted

from phylomc import parallel

F = TypeVar("F", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


class _CompileListener(event.Listener):
    def on_start(self, _: object) -> None:
        parallel.announce_compilation()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _CompileListener())


class _Cache(caching.FunctionCache):
    """Numba's cache, but quicker to load, and never a reason for a command to fail."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        # Numba watches only the kernel's own file, and would keep a kernel whose imported steps have changed.
        steps = {step.py_func.__code__.co_filename for step in function.__globals__.values() if is_jitted(step)}
        self._cache_file._source_stamp = self._cache_file._source_stamp, sorted(map(os.path.getmtime, steps))

    def load_overload(self, signature: object, context: Any) -> object:
        # Numba would first load its whole compiler, which takes longer than most analyses. Kernels that do not
        # allocate need none of it. If loading fails, as it does for a damaged entry, the kernel is compiled anew.
        try:
            return self._load_overload(signature, context)
        except Exception:
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(signature, compiled)


def kernel(function: F) -> F:
    """Compile on first use. Indices are not checked unless NUMBA_BOUNDSCHECK=1.

    A kernel cannot allocate: its caller passes work space. That frees the loops from reference counting.
    """
    return _compiled(function)


def vector_kernel(function: F) -> F:
    """As `kernel`, but sums may be reordered and fused so that they use vector instructions."""
    return _compiled(function, fastmath={"reassoc", "contract", "nsz"})


def inline(function: F) -> F:
    """A small step of kernels. It has no entry point or cache of its own, so it compiles fast."""
    return numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_OPTIONS)


def step(function: F) -> F:
    """As `inline`, for a step that is too large to be copied into each place that calls it."""
    return numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)


def _compiled(function: F, **options: object) -> F:
    compiled = numba.njit(function, nogil=True, **_OPTIONS, **options)
    if not numba.config.DISABLE_JIT and not numba.config.BOUNDSCHECK:  # the cache does not record bounds checking
        _enable_cache(compiled)
    return compiled


def _enable_cache(compiled: Any) -> None:
    try:
        compiled._cache = _Cache(compiled.py_func)
    except RuntimeError:  # neither the package nor the user's cache folder can be written
        folder = _private_temporary_folder()
        if folder is not None and folder != numba.config.CACHE_DIR:
            numba.config.CACHE_DIR = folder
            _enable_cache(compiled)


def _private_temporary_folder() -> str | None:
    """A folder that only this user can write, since what is loaded from it is run."""
    try:
        folder = os.path.join(tempfile.gettempdir(), f"phylomc-{os.getuid()}")
        os.makedirs(folder, mode=0o700, exist_ok=True)
        status = os.lstat(folder)
    except (OSError, AttributeError):
        return None
    private = stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o077
    return folder if private else None
