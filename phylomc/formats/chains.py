"""Files to chains: read each by its content, settle taxa and rooting, and pair traces with trees."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from phylomc.errors import InputError, Warn, counted, listing
from phylomc.formats import discover
from phylomc.formats.text import recognise, source
from phylomc.formats.text.records import Reading, ReadOptions
from phylomc.formats.text.transcript import Transcript
from phylomc.formats.traces import mcon
from phylomc.formats.traces.rows import read_trace_file
from phylomc.model.chain import COMBINED, TOPOLOGY, Chain
from phylomc.model.trace import Trace
from phylomc.parallel import Advance, Workers

if TYPE_CHECKING:
    from phylomc.formats.trees.samples import TreeCollector
    from phylomc.model.tree_sample import TreeSample

_NOT_SAMPLES = {"alignment": "an alignment", "xml": "an XML file"}


@dataclass(frozen=True)
class _File:
    reading: Reading
    traces: list[Trace]
    trees: "TreeCollector | None"


def read_chains(
    arguments: Sequence[str], options: ReadOptions, rooted: bool | None, workers: Workers, warn: Warn
) -> list[Chain]:
    """The whole chains in these files or prefixes."""
    paths = discover.find_files(arguments, warn)
    size = sum(map(os.path.getsize, paths)) if all(map(os.path.isfile, paths)) else None
    with workers.progress("Reading", size) as advance:
        files = workers.map(lambda path: _read_file(Reading(path, options), advance), paths)
    for file in files:
        for warning in file.reading.warnings:
            warn(warning)
    collectors = [file.trees for file in files if file.trees]
    taxa = dict(zip(collectors, _settled_taxa(collectors, options.shared_taxa, warn), strict=True))
    samples = workers.map(lambda file: file.trees.samples(taxa[file.trees], rooted) if file.trees else [], files)
    return _paired(files, samples)


def _read_file(reading: Reading, advance: Advance) -> _File:
    start, blocks = source.peek(source.read_blocks(reading.path, advance), recognise.START_BYTES)
    kind = recognise.recognise(start)
    if reading.options.keep_text:
        reading.transcript = Transcript(reading.path)
        blocks = reading.transcript.recording(blocks)
    if kind in _NOT_SAMPLES:
        raise reading.error(f"this is {_NOT_SAMPLES[kind]}", remedy="Give the trace or the trees that the run wrote.")
    if kind in ("nexus", "newick"):
        from phylomc.formats.trees.samples import read_tree_file

        file = _File(reading, [], read_tree_file(reading, blocks, is_nexus=kind == "nexus"))
    else:
        lines = source.line_blocks(blocks, reading.path)
        file = _File(reading, *read_trace_file(reading, mcon.as_table(lines) if kind == "mcon" else lines))
    reading.report_skipped()
    return file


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


def _paired(files: list[_File], samples: list[list["TreeSample"]]) -> list[Chain]:
    """A trace and a tree file of the same name are one chain. Two files of one kind never are."""
    kinds = [(discover.chain_name(file.reading.path), bool(file.trees)) for file in files]
    alike = Counter(kinds)
    repeats: Counter[str] = Counter()
    traces: dict[str, list[Trace]] = {}
    trees: dict[str, list[TreeSample]] = {}
    for file, kind, runs in zip(files, kinds, samples, strict=True):
        name = kind[0] if alike[kind] == 1 and kind[0] != COMBINED else file.reading.path
        repeats[file.reading.path] += 1
        if repeats[file.reading.path] > 1 or name == COMBINED:
            name += f" ({repeats[file.reading.path]})"
        # The few columns beside a RevBayes tree give way to the run's full trace.
        if not file.trees or name not in traces:
            traces[name] = file.traces
        if file.trees:
            trees[name] = runs
    chains = []
    for name, of_name in traces.items():
        count = max(len(of_name), len(trees.get(name, [])))
        for run in range(count):
            trace = of_name[run] if run < len(of_name) else None
            sample = trees[name][run] if run < len(trees.get(name, [])) else None
            if trace is not None and trees and TOPOLOGY in trace.names:
                trace = replace(trace, names=tuple(f"{n}#2" if n == TOPOLOGY else n for n in trace.names))
            chains.append(Chain(name if count == 1 else f"{name}#{run}", trace, sample))
    return chains
