"""`check --each`: one verdict for each of many analyses."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from phylomc.api.check import check
from phylomc.api.loading import Jobs, Path, workers_of
from phylomc.convergence.verdict.rows import VerdictRow
from phylomc.errors import InputError
from phylomc.formats.discover import files_behind
from phylomc.model.table import Result, Table
from phylomc.parallel import SERIAL

# Below this an analysis is mostly short NumPy calls, and threads would lose time in passing Python's lock.
_THREADS_PAY_FROM_BYTES = 2**21


def check_each(prefixes: Path | Sequence[Path], *, jobs: Jobs = None, **options: Any) -> Result[None]:
    """`check`, with its options, on each prefix alone. Table: `verdict`. A broken analysis has its `error` there."""
    names = [os.fspath(prefix) for prefix in ([prefixes] if isinstance(prefixes, str | os.PathLike) else prefixes)]
    workers = workers_of(jobs)
    if all(_size_of(name) < _THREADS_PAY_FROM_BYTES for name in names):
        workers = dataclasses.replace(workers, jobs=1)
    results = workers.spread(partial(_checked, options, os.getcwd()), names, "Analyses")
    columns = [field.name for field in dataclasses.fields(VerdictRow)]
    rows = [
        {"passed": False, "reason": "cannot be read", "error": one}
        if isinstance(one, str)
        else next(one["verdict"].rows())
        for one in results
    ]
    table = Table({"analysis": names} | {column: [row.get(column) for row in rows] for column in (*columns, "error")})
    inputs = [item for one in results if not isinstance(one, str) for item in one.inputs]
    warnings = [text for one in results for text in ([one] if isinstance(one, str) else one.warnings)]
    return Result({"verdict": table}, inputs, warnings, None)


def _size_of(prefix: str) -> int:
    try:
        return sum(map(os.path.getsize, files_behind(prefix)))
    except OSError:
        return 0


def _checked(options: Mapping[str, Any], folder: str, prefix: str) -> Result[None] | str:
    if os.getcwd() != folder and not os.path.isabs(prefix):
        return f"{prefix}: a worker runs in another folder. Give absolute paths, or start the workers in {folder}."
    try:
        result = check(prefix, **options, jobs=SERIAL)
    except InputError as error:
        return str(error)
    return Result({"verdict": result["verdict"]}, result.inputs, result.warnings, None)
