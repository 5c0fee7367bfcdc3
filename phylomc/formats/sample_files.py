"""Reads files of samples, each once and by its content, and settles the taxa and rooting of their trees."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from phylomc.errors import InputError, Warn, counted, listing
from phylomc.formats import telling
from phylomc.formats.text import recognise, source
from phylomc.formats.text.records import Reading, ReadOptions
from phylomc.formats.text.transcript import Transcript
from phylomc.formats.traces import mcon
from phylomc.formats.traces.rows import read_trace_file
from phylomc.model.analysis import Piece
from phylomc.model.grouping import names
from phylomc.model.roles import power_column
from phylomc.model.source import Source
from phylomc.model.trace import Trace, joined_traces
from phylomc.parallel import SERIAL, Advance, Workers

if TYPE_CHECKING:
    from phylomc.formats.trees.samples import TreeCollector
    from phylomc.model.tree_sample import TreeSample

# Below this a file is mostly short NumPy calls, and threads would lose time in passing Python's lock.
_THREADS_PAY_FROM_BYTES = 2**16
_GIVE_SAMPLES = "Give the trace or the trees that the run wrote, or their folder."


@dataclass(eq=False)
class SampleFile:
    """A file after reading. It has `pieces`, or is some `other` thing, or has an `error`.

    `power` says what shows its samples to be those of a power posterior.
    """

    source: Source
    pieces: list[Piece] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    other: str | None = None
    error: InputError | None = None
    power: str | None = None
    _traces: list[Trace] = field(default_factory=list)
    _trees: "TreeCollector | None" = None
    _doubt: InputError | None = None

    @property
    def path(self) -> str:
        return self.source.path


def read_files(
    sources: Sequence[Source], options: ReadOptions, rooted: bool | None, workers: Workers, warn: Warn, go_on: bool
) -> list[SampleFile]:
    """With `go_on`, a file that cannot be read keeps its error, which is otherwise raised."""
    paths = [one.path for one in sources]
    sizes = list(map(os.path.getsize, paths)) if all(map(os.path.isfile, paths)) else None
    threads = SERIAL if sizes and max(sizes) < _THREADS_PAY_FROM_BYTES else workers

    def read(one: Source) -> SampleFile:
        file = SampleFile(one)
        try:
            _read(file, options, advance, is_alone=len(sources) == 1)
        except InputError as error:
            if not go_on:
                raise
            file.error = error
        return file

    with workers.progress("Reading", sum(sizes) if sizes else None) as advance:
        files = threads.map(read, sources)
    _settle_doubts(files, go_on)
    collectors = [file._trees for file in files if file._trees]
    taxa = dict(zip(collectors, _settled_taxa(collectors, options.shared_taxa, warn), strict=True))

    def make_pieces(file: SampleFile) -> None:
        runs: Sequence[Trace | TreeSample] = (
            file._trees.samples(taxa[file._trees], rooted) if file._trees else file._traces
        )
        beside = file._traces if file._trees else []
        file.pieces = [
            Piece(file.source, samples, index if len(runs) > 1 else None, beside[index] if beside else None)
            for index, samples in enumerate(runs)
        ]
        file._trees = None

    threads.map(make_pieces, files)
    return files


def _read(file: SampleFile, options: ReadOptions, advance: Advance, is_alone: bool) -> None:
    path, named = file.path, file.source.found == "named"
    if not named and names.is_backup(path):
        file.other = "a backup"
        return
    try:
        start, blocks = source.peek(source.read_blocks(path, advance), recognise.START_BYTES)
    except InputError as error:
        if named or names.kind_by_name(path):
            raise
        file.other = error.cause.removeprefix("this is ")
        return
    kind, sure = recognise.recognise(start), True
    file.other = telling.other_file(start, kind)
    if not named and not file.other and not (sure := telling.looks_like_samples(path, start, kind)):
        file.other = telling.reason_not_to_try(path, start, kind)
    if not file.other:
        reading = Reading(path, options)
        try:
            file._traces, file._trees = _samples(reading, blocks, kind)
        except InputError as error:
            if sure:
                raise
            file.other, file._doubt = f"not samples: {error.cause}", error
            return
        one_will_do = named and (options.summary_tree or (is_alone and kind == "newick"))
        if file._trees and file._trees.is_summary() and not one_will_do:
            file.other, file._trees = "a single tree, such as a summary", None
        else:
            file.warnings = reading.warnings
    if file.other and named:
        raise InputError(f"this is {file.other}", path, remedy=_GIVE_SAMPLES)
    if not file.other:
        file.power = _sign_of_power(file, start)


def _samples(reading: Reading, blocks: Iterator[bytes], kind: str) -> tuple[list[Trace], "TreeCollector | None"]:
    if reading.options.keep_text:
        reading.transcript = Transcript(reading.path)
        blocks = reading.transcript.recording(blocks)
    found: tuple[list[Trace], TreeCollector | None]
    if kind in ("nexus", "newick"):
        from phylomc.formats.trees.samples import read_tree_file

        found = [], read_tree_file(reading, blocks, is_nexus=kind == "nexus")
    else:
        lines = source.line_blocks(blocks, reading.path)
        found = read_trace_file(reading, mcon.as_table(lines) if kind == "mcon" else lines)
    reading.report_skipped()
    return found


def _sign_of_power(file: SampleFile, start: bytes) -> str | None:
    # The count of generations may start again at each stone.
    traces = [joined_traces(file._traces)] if len(file._traces) > 1 else file._traces
    if column := next(filter(None, map(power_column, traces)), None):
        return f"it has the column {column}"
    if summary := telling.stepping_stone_summary(file.path, start):
        return f"{summary} is of the same run"
    return "it is a step of BEAST 2's path sampler" if names.is_step_of_a_path(file.path) else None


def _settle_doubts(files: Sequence[SampleFile], go_on: bool) -> None:
    """Anything may be called `.log`. But one that is named like the runs beside it is a run that is broken."""
    doubtful = [file for file in files if file._doubt]
    if not doubtful:
        return
    of_traces = [file.path for file in files if file._traces]
    lacking_a_trace = {names.stem(file.path) for file in files if file._trees} - set(map(names.stem, of_traces))
    likenesses = set(map(names.likeness, of_traces))
    for file in doubtful:
        like_a_run = names.likeness(file.path) in likenesses or names.stem(file.path) in lacking_a_trace
        if names.suffix(file.path) in ("p", "trace") or (names.suffix(file.path) == "log" and like_a_run):
            file.other, file.error = None, file._doubt
            if file.error and not go_on:
                raise file.error


def _settled_taxa(collectors: list["TreeCollector"], prune: bool, warn: Warn) -> list[list[str]]:
    """The sorted taxa of each file. Files may differ in whether they write a name with spaces or underscores."""
    spelling: dict[str, str] = {}
    for collector in collectors:
        keys = [name.replace(" ", "_") for name in collector.all_taxa]
        if len(set(keys)) == len(keys):
            collector.all_taxa[:] = map(spelling.setdefault, keys, list(collector.all_taxa))
    if not prune or not collectors:
        return [sorted(collector.taxa) for collector in collectors]
    shared = set.intersection(*(collector.taxa for collector in collectors))
    if len(shared) < 3:
        cause = f"the trees have {counted(len(shared), 'taxon', 'taxa')} in common, too few to compare"
        raise InputError(cause, collectors[-1].reading.path, remedy="Check that the files belong to one analysis.")
    if pruned := sorted({name for collector in collectors for name in collector.all_taxa} - shared):
        warn(f"pruned {counted(len(pruned), 'taxon', 'taxa')} that some trees lack: {listing(pruned)}")
    return [sorted(shared)] * len(collectors)
