"""What paths hold: every file that was looked at, and the analyses that they make."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from phylomc.errors import InputError, listing, located
from phylomc.formats import discover
from phylomc.formats.sample_files import SampleFile, read_files
from phylomc.formats.text.records import ReadOptions
from phylomc.model.analysis import Analysis, Decisions
from phylomc.model.grouping.analyses import grouped
from phylomc.model.grouping.names import FOLDER_SEPARATORS
from phylomc.model.grouping.tree_sets import NOT_CHOSEN
from phylomc.model.source import Source
from phylomc.parallel import Workers, cached_property


@dataclass(frozen=True)
class Survey:
    """`warnings` are those that concern no one file."""

    arguments: Sequence[str]
    files: list[SampleFile]
    analyses: list[Analysis]
    decisions: Decisions
    warnings: list[str]

    @cached_property
    def _by_path(self) -> dict[str, list[SampleFile]]:
        found: dict[str, list[SampleFile]] = {}
        for file in self.files:
            found.setdefault(file.path, []).append(file)
        return found

    def files_of(self, analysis: Analysis) -> list[SampleFile]:
        """Those that its runs use."""
        paths = dict.fromkeys(piece.path for run in analysis.runs for piece in run.pieces)
        return [file for path in paths for file in self._by_path[path]]

    def warnings_of(self, analysis: Analysis) -> list[str]:
        """How its files were read, and what was made of them that the user may not expect."""
        texts = [text for file in self.files_of(analysis) for text in file.warnings]
        texts += [
            text for run in analysis.runs for piece in run.pieces for text in self.decisions.warnings.get(piece, ())
        ]
        texts += [
            located(f"left out: {item.reason}", item.piece.path)
            for item in analysis.left_out
            if item.reason != NOT_CHOSEN
        ]
        return list(dict.fromkeys(texts))

    def mixture(self) -> InputError | None:
        """The error for a command that needs one analysis, if there are more."""
        if len(self.analyses) < 2:
            return None
        names = listing(analysis.name for analysis in self.analyses)
        cause = f"there are {len(self.analyses):,} analyses here, of different data or models: {names}"
        remedy = (
            "phylomc check --each gives a verdict on each, and phylomc files shows them. "
            "Files that you name are taken as one analysis."
        )
        return InputError(cause, self.arguments[0] if self.arguments else None, remedy=remedy)


def survey(
    arguments: Sequence[str],
    runs: Mapping[str, Sequence[str]],
    options: ReadOptions,
    rooted: bool | None,
    tree_set: str | None,
    workers: Workers,
    go_on: bool = False,
) -> Survey:
    """With `go_on`, what cannot be found or read stays in `files` with its error, which is otherwise raised."""
    warnings: list[str] = []
    failures: list[InputError] = []
    sources = discover.find_sources(arguments, runs, failures.append if go_on else None)
    files = read_files(sources, options, rooted, workers, warnings.append, go_on)
    failures += _fruitless(arguments, files)
    if failures and not go_on:
        raise failures[0]
    # An estimate of the marginal likelihood often follows the run itself, into the same folder.
    if any(file.pieces and not file.power for file in files):
        for file in files:
            if file.power and file.source.found != "named":
                file.other, file.pieces = f"samples of a power posterior: {file.power}", []
                warnings.append(located(f"left out: {file.other}", file.path))
    analyses, decisions = grouped([piece for file in files for piece in file.pieces], tree_set)
    files += [SampleFile(Source(error.path or ""), error=error) for error in failures]
    return Survey(arguments, files, analyses, decisions, warnings)


def _fruitless(arguments: Sequence[str], files: Sequence[SampleFile]) -> list[InputError]:
    """An error for each folder or prefix whose files are all something else."""
    errors = []
    others = [file.path for file in files if file.other]
    for argument in arguments if others else ():
        start = argument.rstrip(FOLDER_SEPARATORS)
        own = [path for path in others if path.startswith(start)]
        if own and not any(not file.other and start in file.path for file in files):
            cause = f"there are no samples here, only {listing(map(os.path.basename, own))}"
            errors.append(InputError(cause, argument, remedy=discover.LOOKED_FOR))
    return errors
