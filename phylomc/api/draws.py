"""The trees and models that the mapping commands work on."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Unpack

import numpy as np

from phylomc.api.account import Account
from phylomc.api.loading import Loading, Path, Sources, load, workers_of
from phylomc.api.trees import load_trees
from phylomc.errors import InputError, UsageError, counted, listing
from phylomc.formats.genomes.alignments import read_alignment
from phylomc.formats.genomes.models import read_mod, read_rate_matrix
from phylomc.mapping.data import Sites, sites_of
from phylomc.mapping.models import reversible, with_rate_variation
from phylomc.mapping.trace_models import TraceModels, trace_models
from phylomc.model.arrays import Floats
from phylomc.model.substitution import Draw, Model
from phylomc.model.table import Input
from phylomc.model.tree import Tree
from phylomc.model.tree_sample import TreeSample


class Modelling(Loading, total=False):
    """Keyword arguments that say where the model comes from. Each is the command-line option of the same name."""

    params: Path | None
    model: Path | None
    rate_matrix: Path | None
    rates: Sequence[float] | None
    frequencies: Sequence[float] | None
    gamma_shape: float | None
    pinvar: float | None
    gamma_categories: int
    partition: int | None
    column: Sequence[str]


@dataclass
class Draws(Account):
    draws: list[Draw] = field(default_factory=list)
    models: TraceModels | None = None

    def add(self, draw: Draw, path: str) -> None:
        tree, lengths = draw.tree, draw.tree.length[:-1]
        if not (lengths >= -1e-9 * np.nansum(np.abs(lengths))).all() or lengths.max() > 1e9:
            raise InputError(
                "a branch length is missing, negative or past 1e9", path, remedy="Give trees with branch lengths."
            )
        if len(set(tree.tip_names) - {""}) < len(tree.tips):
            raise InputError("a tip is repeated or has no name", path)
        self.draws.append(
            replace(draw, tree=Tree(tree.parent, tree.length.clip(0), tree.names)) if lengths.min() < 0 else draw
        )

    def sites(self, path: Path, partition: int | None) -> Sites:
        alignment = read_alignment(self.reading(path, "alignment"))
        if partition and len(alignment.partition) >= partition and len(alignment.partition[partition - 1]):
            alignment = replace(alignment, characters=alignment.characters[:, alignment.partition[partition - 1]])
        elif partition:
            self.warnings.append(
                f"{alignment.path} does not define partition {partition}, so all its sites are taken to be in it"
            )
        return sites_of(alignment, self.draws[0].tree.tip_names, self.draws[0].model.states, self.warnings.append)

    def check_likelihoods(self, found: Floats | None) -> None:
        """Compare our log-likelihoods with the run's. What had to be assumed is accepted only if they agree."""
        theirs = np.array([draw.log_likelihood for draw in self.draws], float)
        off = np.abs(theirs - (np.nan if found is None else found))
        agree = off <= 0.01 + 1e-5 * np.abs(theirs)
        if self.models and self.models.assumed and not agree.all():
            cause = (
                "the trace does not log the whole model, and the run's likelihood does not confirm "
                "equal values for the rest"
            )
            raise InputError(
                cause,
                self.models.trace.path,
                remedy=f"Give {' and '.join(self.models.assumed)}, or name the columns with --column.",
            )
        if (wrong := ~agree & np.isfinite(off)).any():
            self.warnings.append(
                f"the log-likelihood differs from the run's in {counted(int(wrong.sum()), 'sample')}, by up to "
                f"{off[wrong].max():.3g}: the alignment or the model is not the run's, or it treats "
                "ambiguity codes as gaps"
            )


def load_draws(trees: Sources | None, **options: Unpack[Modelling]) -> Draws:
    params, mod, matrix = options.pop("params", None), options.pop("model", None), options.pop("rate_matrix", None)
    rates, frequencies = options.pop("rates", None), options.pop("frequencies", None)
    alpha, pinvar, categories = (
        options.pop("gamma_shape", None),
        options.pop("pinvar", None),
        options.pop("gamma_categories", 4),
    )
    partition, columns = options.pop("partition", None), options.pop("column", ())
    loading: Loading = {**options, "jobs": workers_of(options.get("jobs"))}  # type: ignore[typeddict-unknown-key]
    if sum(map(bool, (params or rates or frequencies, mod, matrix))) != 1 or (params and (alpha or pinvar)):
        raise UsageError("give one model: --params, --model, --rate-matrix, or --rates and --frequencies")
    if (trees is None) != bool(mod):
        raise UsageError("give either trees or --model, which has its own tree")
    result = Draws()
    if mod:
        model, tree, own_alpha, own_categories = read_mod(result.reading(mod, "model"))
        model = with_rate_variation(model, alpha or own_alpha, categories if alpha else own_categories, pinvar or 0)
        result.add(Draw(tree, model), os.fspath(mod))
        return result
    loaded = load_trees(trees, substitutions=True, **loading)
    result.inputs, result.warnings = loaded.inputs, loaded.warnings
    samples = [chain.trees for chain in loaded.chains if chain.trees is not None]
    if params:
        runs = load(params, burnin=0, skip_broken=loading.get("skip_broken", False), jobs=loaded.workers)
        traces = [chain.trace for chain in runs.chains if chain.trace is not None]
        result.inputs += [Input(trace.path, "trace") for trace in traces]
        result.warnings += runs.warnings
        if len(traces) != len(samples):
            raise InputError(
                f"there are {counted(len(traces), 'trace')} for {counted(len(samples), 'run')} of trees",
                os.fspath(params),
            )
        for sample, trace in zip(samples, traces, strict=True):
            result.models = trace_models(trace, partition, columns, rates, frequencies, categories)
            _add_posterior(result, sample, result.models)
        return result
    fixed: Model = (
        read_rate_matrix(result.reading(matrix, "model"))
        if matrix
        else reversible(rates or [1], frequencies or [1] * 4)
    )
    fixed = with_rate_variation(fixed, alpha, categories, pinvar or 0)
    for sample in samples:
        for index, generation in enumerate(sample.generations.tolist()):
            result.add(Draw(sample.tree(index), fixed, sample.rooted, generation), sample.path)
    return result


def _add_posterior(result: Draws, sample: TreeSample, models: TraceModels) -> None:
    trace = models.trace
    if sample.numbered != trace.numbered:
        raise InputError("only one of the trees and the trace has generations, so they cannot be matched", sample.path)
    if len(absent := np.setdiff1d(sample.generations, trace.generations)):
        cause = f"there is no row for the trees of generation {listing(absent.tolist())}"
        raise InputError(
            cause, trace.path, remedy="Give the trace of the same run, or --thin the trees to its interval."
        )
    for index, row in enumerate(np.searchsorted(trace.generations, sample.generations).tolist()):
        tree = sample.tree(index)
        tree = Tree(tree.parent, tree.length * models.scale(row, sample.has_branch_rates), tree.names)
        result.add(
            Draw(tree, models.model(row), sample.rooted, int(trace.generations[row]), models.log_likelihood(row)),
            sample.path,
        )
