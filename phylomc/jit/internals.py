"""All that leans on what Numba does not promise. Where any of it is missing, Numba's public cache serves instead.

Ours is worth having since Numba's loads the whole compiler first, which takes longer than most analyses; cannot be read
from a folder that is not writable; and has nothing for another processor.
"""

import pickle
from functools import cache
from operator import attrgetter
from typing import Any

import numba

from phylomc.jit import store

_PUBLIC_OPTIONS = ("nogil", "fastmath")
_NEEDED = (
    "caching.NullCache",
    "compiler.CompileResult._rebuild",
    "compiler.CompileResult._reduce",
    "codegen.JITCPUCodegen.magic_tuple",
    "serialize.dumps",
)


def _found(name: str) -> Any:
    try:
        return attrgetter(name)(numba.core)
    except AttributeError:
        return None


def known_options(**options: object) -> dict[str, object]:
    """Numba refuses an option that it does not know, and the others only make kernels quicker."""
    return {
        name: value
        for name, value in options.items()
        if name in _PUBLIC_OPTIONS or _found(f"cpu.CPUTargetOptions.{name}") is not None
    }


def are_present() -> bool:
    # With reference counting, a kernel would need the compiler's runtime, which our store does not load.
    return all(map(_found, _NEEDED)) and bool(known_options(_nrt=False))


def use_own_store(compiled: Any) -> bool:
    if usable := are_present() and hasattr(compiled, "_cache"):
        compiled._cache = _cache_class()(compiled.py_func)
    return usable


@cache
def _cache_class() -> Any:
    class Cache(numba.core.caching.NullCache):
        """Never a reason for a command to fail: what cannot be loaded is compiled anew."""

        def __init__(self, function: Any) -> None:
            self._function = function

        def load_overload(self, signature: Any, context: Any, *_: object) -> object:
            try:
                system, name, features = context.codegen().magic_tuple()
                for code in store.entries(self._function, signature, system, (name, features)):
                    return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(code))
            except Exception:
                pass
            return None

        def save_overload(self, signature: Any, result: Any, *_: object) -> None:
            try:
                system, name, features = result.codegen.magic_tuple()
                if not result.library.has_dynamic_globals:  # addresses that hold in this process only
                    code = numba.core.serialize.dumps(result._reduce())
                    store.save(self._function, signature, system, (name, features), code)
            except Exception:
                if store.only_folder:
                    raise

    return Cache
