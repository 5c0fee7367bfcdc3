"""`check --each`: one verdict for each of many analyses."""

import dataclasses
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from phylomc.api.check import check
from phylomc.convergence.verdict.rows import VerdictRow
from phylomc.errors import InputError, UsageError
from phylomc.formats.discover import sources_behind
from phylomc.formats.survey import Survey
from phylomc.inputs.loading import Finding, Found, Path, as_paths, given_roles, surveyed
from phylomc.model.analysis import Analysis
from phylomc.model.grouping import names
from phylomc.model.table import Result, Table
from phylomc.parallel import SERIAL, Jobs, Workers, workers_of

# Below this an analysis is mostly short NumPy calls, and threads would lose time in passing Python's lock.
_THREADS_PAY_FROM_BYTES = 2**21


@dataclass(frozen=True)
class _Outcome:
    analysis: str
    result: Result[None] | None = None
    error: str | None = None

    @property
    def row(self) -> dict[str, Any]:
        if self.result is None:
            return {"analysis": self.analysis, "passed": False, "reason": "cannot be read", "error": self.error}
        return {"analysis": self.analysis, **next(self.result["verdict"].rows())}


def check_each(prefixes: Path | Sequence[Path], *, jobs: Jobs = None, **options: Any) -> Result[None]:
    """`check`, with its options, on each prefix alone and on each analysis in a folder. Table: `verdict`.

    A broken analysis has its `error` there.
    """
    arguments = as_paths(prefixes)
    if options.get("run"):
        raise UsageError("--run settles one analysis, so it does not go with --each")
    workers = workers_of(jobs)
    if all(_size_of(argument) < _THREADS_PAY_FROM_BYTES for argument in arguments):
        workers = dataclasses.replace(workers, jobs=1)
    if len(arguments) == 1 and workers.cluster is None:
        outcomes = _outcomes(options, os.getcwd(), workers, arguments[0])
    else:
        parts = workers.spread(partial(_outcomes, options, os.getcwd(), SERIAL), arguments, "Analyses")
        outcomes = [outcome for part in parts for outcome in part]
    rows = [outcome.row for outcome in outcomes]
    columns = ["analysis", *(field.name for field in dataclasses.fields(VerdictRow)), "error"]
    table = Table({column: [row.get(column) for row in rows] for column in columns})
    inputs = [item for one in outcomes if one.result for item in one.result.inputs]
    warnings = [text for one in outcomes for text in (one.result.warnings if one.result else [one.error or ""])]
    return Result({"verdict": table}, inputs, list(dict.fromkeys(warnings)), None)


def _size_of(argument: str) -> int:
    try:
        return sum(os.path.getsize(source.path) for source in sources_behind(argument))
    except OSError:
        return 0


def _outcomes(options: Mapping[str, Any], folder: str, workers: Workers, argument: str) -> list[_Outcome]:
    if os.getcwd() != folder and not os.path.isabs(argument):
        error = f"{argument}: a worker runs in another folder. Give absolute paths, or start the workers in {folder}."
        return [_Outcome(argument, error=error)]
    finding: Any = {name: value for name, value in options.items() if name in Finding.__annotations__}
    try:
        survey = surveyed(argument, go_on=True, **finding, jobs=workers)
    except InputError as error:
        return [_Outcome(argument, error=str(error))]
    outcomes = list(_verdicts(survey, options, workers))
    return [dataclasses.replace(outcomes[0], analysis=argument)] if len(outcomes) == 1 else outcomes


def _verdicts(survey: Survey, options: Mapping[str, Any], workers: Workers) -> Iterator[_Outcome]:
    errors = _errors_by_analysis(survey)
    for analysis in survey.analyses:
        try:
            if analysis in errors:
                raise errors.pop(analysis)
            found = Found.of(survey, [analysis], [], given_roles(options.get("role", ())))
            result = check(found, **options, jobs=workers)
            yield _Outcome(analysis.name, Result({"verdict": result["verdict"]}, result.inputs, result.warnings, None))
        except InputError as error:
            yield _Outcome(analysis.name, error=str(error))
    yield from (_Outcome(str(name), error=str(error)) for name, error in errors.items())


def _errors_by_analysis(survey: Survey) -> dict[Analysis | str, InputError]:
    """A file that cannot be read fails the analysis that it is named like, or else is an analysis of its own."""
    by_family, by_likeness = {}, {}
    for analysis in survey.analyses:
        for file in survey.files_of(analysis):
            by_family[names.family(file.path)] = analysis
            if len({names.family(run.logs[0].path) for run in analysis.runs}) > 1 or len(survey.analyses) == 1:
                by_likeness[names.without_counters(file.path)] = analysis
    errors: dict[Analysis | str, InputError] = {}
    for file in survey.files:
        if file.error:
            families = [names.family(stem + ".log") for stem, _ in names.owner_stems(file.path)]
            owners = [*map(by_family.get, families), by_likeness.get(names.without_counters(file.path))]
            owners += survey.analyses if file.source.found != "folder" else []
            errors.setdefault(next(filter(None, owners), families[0]), file.error)
    return errors
