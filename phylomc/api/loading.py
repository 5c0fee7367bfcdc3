"""What the commands that read chains share: finding and reading them, burn-in and thinning."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypedDict, Unpack

from phylomc.convergence.chain_series import series_of, with_cuts
from phylomc.errors import InputError, UsageError, listing
from phylomc.formats import chains as chain_files
from phylomc.formats.text.records import ReadOptions
from phylomc.model.chain import TOPOLOGY, Burnin, Chain, trimmed
from phylomc.model.table import Input
from phylomc.model.trace import Series, matches
from phylomc.parallel import Workers

if TYPE_CHECKING:
    from phylomc.convergence.stationarity import Stationarity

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
    stationarity: dict[str, "Stationarity"]

    def series(self) -> list[Series]:
        """Every quantity of every whole chain, marked with its burn-in."""
        found = []
        for chain in self.whole:
            known = self.stationarity.get(chain.name)
            found += [quantity.series for quantity in known.quantities] if known else series_of(chain)
        return with_cuts(found, self.inputs)

    def stationarity_of(self, chain: Chain, alpha: float = 0.05) -> "Stationarity":
        """The analysis of a whole chain that `--burnin auto` made, or else a new one."""
        from phylomc.convergence.stationarity import Stationarity

        if chain.name not in self.stationarity:
            self.stationarity[chain.name] = Stationarity(chain, self.workers, alpha)
        return self.stationarity[chain.name]


def workers_of(jobs: Jobs) -> Workers:
    return jobs if isinstance(jobs, Workers) else Workers() if jobs is None else Workers(jobs)


def as_list(values: str | Sequence[str]) -> list[str]:
    return [values] if isinstance(values, str) else list(values)


def load(
    sources: Sources,
    reading: ReadOptions | None = None,
    alpha: float = 0.05,
    warn_if_unconverged: bool = True,
    **options: Unpack[Loading],
) -> Loaded:
    """The chains, whole and after burn-in (25% unless told) and thinning. `alpha` is that of the automatic burn-in."""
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
            reading or ReadOptions(),
            skip_broken=options.get("skip_broken", False),
            shared_taxa=options.get("shared_taxa", False),
        )
        whole += chain_files.read_chains(paths, reading, options.get("rooted"), workers, warnings.append)
    if len({chain.name for chain in whole}) < len(whole):
        raise UsageError("each chain needs a name of its own")
    whole = _selected(whole, as_list(options.get("include", ())), as_list(options.get("exclude", ())), warnings)
    loaded = Loaded(whole, [], [], warnings, workers, {})
    for chain in whole:
        cuts = burnin, burnin
        if burnin.unit == "auto":
            found = loaded.stationarity_of(chain, alpha)
            cuts = found.burnin(chain.trace), found.burnin(chain.trees)
            if not found.verdict.converged and warn_if_unconverged:
                warnings.append(f"{chain.name}: {found.verdict.note}; the first half was dropped")
        kept, inputs = trimmed(chain, *cuts, options.get("thin", 1))
        loaded.chains.append(kept)
        loaded.inputs.extend(inputs)
    return loaded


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
