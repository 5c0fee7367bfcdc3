"""What the commands that read chains share: finding and reading them, burn-in and thinning."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypedDict, Unpack

from phylomc.errors import InputError, UsageError, listing
from phylomc.formats import chains as chain_files
from phylomc.formats.records import ReadOptions
from phylomc.model.chain import TOPOLOGY, Burnin, Chain, trimmed
from phylomc.model.table import Input
from phylomc.model.trace import matches
from phylomc.parallel import Workers

Path = str | os.PathLike[str]
Sources = Path | Chain | Sequence[Path | Chain]
Jobs = int | Workers | None


class Loading(TypedDict, total=False):
    """Keyword arguments of every function that reads chains. Each is the command-line option of the same name."""

    burnin: str | float | Burnin
    thin: int
    rooted: bool | None
    shared_taxa: bool
    skip_broken: bool
    include: Sequence[str]
    exclude: Sequence[str]
    jobs: Jobs


@dataclass(frozen=True)
class Loaded:
    whole: list[Chain]
    chains: list[Chain]
    inputs: list[Input]
    warnings: list[str]
    workers: Workers


def workers_of(jobs: Jobs) -> Workers:
    return jobs if isinstance(jobs, Workers) else Workers() if jobs is None else Workers(jobs)


def as_list(values: str | Sequence[str]) -> list[str]:
    return [values] if isinstance(values, str) else list(values)


def load(sources: Sources, reading: ReadOptions = ReadOptions(), **options: Unpack[Loading]) -> Loaded:  # noqa: B008
    """The chains, whole and after burn-in (25% unless told) and thinning."""
    if unknown := options.keys() - Loading.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument: {listing(sorted(unknown))}")
    burnin = Burnin.parse(options.get("burnin", "25%"))
    workers = workers_of(options.get("jobs"))
    warnings: list[str] = []
    items = [sources] if isinstance(sources, str | os.PathLike | Chain) else list(sources)
    if not items:
        raise UsageError("no input was given")
    whole = [item for item in items if isinstance(item, Chain)]
    if paths := [os.fspath(item) for item in items if not isinstance(item, Chain)]:
        reading = replace(
            reading, skip_broken=options.get("skip_broken", False), shared_taxa=options.get("shared_taxa", False)
        )
        whole += chain_files.read_chains(paths, reading, options.get("rooted"), workers, warnings.append)
    if len({chain.name for chain in whole}) < len(whole):
        raise UsageError("each chain needs a name of its own")
    whole = _selected(whole, as_list(options.get("include", ())), as_list(options.get("exclude", ())), warnings)
    kept = [trimmed(chain, burnin, options.get("thin", 1)) for chain in whole]
    return Loaded(whole, [chain for chain, _ in kept], [i for _, inputs in kept for i in inputs], warnings, workers)


def _selected(chains: list[Chain], include: list[str], exclude: list[str], warnings: list[str]) -> list[Chain]:
    if not include and not exclude:
        return chains

    def wanted(name: str) -> bool:
        return (not include or matches(name, include)) and not matches(name, exclude)

    names = dict.fromkeys(name for chain in chains for name in chain.quantities)
    selected = []
    for chain in chains:
        columns = [] if chain.trace is None else list(filter(wanted, chain.trace.names))
        trace = chain.trace.keep(columns) if chain.trace is not None and columns else None
        trees = chain.trees if wanted(TOPOLOGY) else None
        if trace is not None or trees is not None:
            selected.append(Chain(chain.name, trace, trees))
    if not selected:
        raise InputError("--include and --exclude leave nothing", remedy=f"The quantities are {listing(names, 20)}.")
    warnings += [
        f"no quantity matches {pattern!r}"
        for pattern in include + exclude
        if not any(matches(name, [pattern]) for name in names)
    ]
    return selected


def read_chains(sources: Sources, *, lengths: bool = False, **options: Unpack[Loading]) -> list[Chain]:
    """Read runs, whole unless `burnin` is given. With `lengths`, trees keep their branch lengths.

    What the command line would print as a warning is issued through Python's `warnings`.
    """
    import warnings

    options.setdefault("burnin", 0)
    loaded = load(sources, ReadOptions(lengths=lengths), **options)
    for warning in loaded.warnings:
        warnings.warn(warning, stacklevel=2)
    return loaded.chains
