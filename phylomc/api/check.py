"""`check`: all the diagnostics in one pass, and one verdict."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Unpack

from phylomc import choices
from phylomc.api.loading import Loaded, Loading, Sources, load
from phylomc.api.runs import identical_runs
from phylomc.convergence.ess import SummaryRow, trace_rows
from phylomc.convergence.verdict.checks import Checks
from phylomc.convergence.verdict.rows import INDEPENDENCE, CheckRow, Thresholds, VerdictRow, verdict_of, worst_first
from phylomc.errors import check_choice, check_fractions
from phylomc.formats.text.records import INCOMPLETE
from phylomc.model.arrays import Floats
from phylomc.model.chain import combined
from phylomc.model.table import Result, Table
from phylomc.parallel import cached_property

if TYPE_CHECKING:
    from phylomc.convergence.trees.consensus import Consensus
    from phylomc.convergence.trees.split_comparison import SplitComparison


@dataclass(frozen=True)
class Checked:
    """What the HTML page shows beyond the verdict. Each part is computed when it is asked for."""

    loaded: Loaded
    limits: Thresholds
    splits: "SplitComparison | None"

    @cached_property
    def estimates(self) -> Table:
        """The posterior summary of each parameter, over all runs."""
        chains = [chain for chain in self.loaded.chains if chain.trace is not None]
        pooled = chains[0] if len(chains) == 1 else combined(chains, lambda _: None)
        return Table.of(SummaryRow, trace_rows(pooled, [], math.nan, self.loaded.workers)[1])

    @cached_property
    def consensus(self) -> "Consensus | None":
        from phylomc.convergence.trees.consensus import majority_rule

        return majority_rule(self.splits) if self.splits else None

    @cached_property
    def tree_map(self) -> list[Floats]:
        from phylomc.convergence.trees.tree_space import tree_map

        return tree_map(self.splits.runs) if self.splits else []


def check(
    sources: Sources,
    *,
    min_ess: float = Thresholds.min_ess,
    min_tree_ess: float = Thresholds.min_tree_ess,
    max_rhat: float = Thresholds.max_rhat,
    max_asdsf: float = Thresholds.max_asdsf,
    min_nsup: float = Thresholds.min_nsup,
    alpha: float = Thresholds.alpha,
    ess_method: str = "frechet",
    exact: bool = False,
    seed: int = 1,
    **loading: Unpack[Loading],
) -> Result[Checked]:
    """Check stationarity, ESS and agreement between runs. Tables: `checks`, `verdict`. `burnin` is "auto"
    unless told.
    """
    check_choice("ess_method", ess_method, choices.TREE_ESS_METHODS)
    check_fractions(alpha=alpha)
    limits = Thresholds(min_ess, min_tree_ess, max_rhat, max_asdsf, min_nsup, alpha)
    loading.setdefault("burnin", "auto")
    loaded = load(sources, warn_if_unconverged=False, **loading)
    comparison = None
    if any(chain.trees is not None for chain in loaded.chains):
        from phylomc.convergence.trees.split_comparison import SplitComparison
        from phylomc.convergence.trees.tree_runs import TreeRuns

        comparison = SplitComparison(TreeRuns(loaded.chains, loaded.workers, exact, seed), ess_method=ess_method)

    main = {item.chain: item for item in reversed(loaded.inputs)}.values()  # a chain's trace comes before its trees
    dropped = max((item.burnin_samples or 0) / (item.samples or 1) for item in main)
    generation = max((item.burnin_generation for item in main if item.burnin_generation is not None), default=None)
    checks = Checks(
        loaded.chains,
        loaded.stationarity,
        dropped,
        comparison.runs if comparison else None,
        ess_method,
        limits,
        loaded.workers,
    )
    copies = [
        CheckRow(INDEPENDENCE, second, passed=False, advice=f"{second} has the samples of {first}: use another seed")
        for first, second in identical_runs(loaded)
    ]
    rows = worst_first(checks.rows() + copies)
    verdict = verdict_of(rows, dropped, generation, max(checks.factors, default=math.nan), _unchecked(loaded))
    tables = {"checks": Table.of(CheckRow, rows), "verdict": Table.of(VerdictRow, [verdict])}
    return Result(tables, loaded.inputs, loaded.warnings, Checked(loaded, limits, comparison))


def _unchecked(loaded: Loaded) -> list[str]:
    traces = sum(chain.trace is not None for chain in loaded.chains)
    trees = sum(chain.trees is not None for chain in loaded.chains)
    gaps = {
        "agreement between runs (start a second run)": max(traces, trees) == 1,
        "the topology (no trees were given)": not trees,
        "the parameters (no trace was given)": not traces,
        "agreement on the topology (only one run has trees)": trees == 1 < traces,
        "agreement on the parameters (only one run has a trace)": traces == 1 < trees,
        "samples still to come (a run seems to be in progress)": any(INCOMPLETE in text for text in loaded.warnings),
    }
    return [text for text, applies in gaps.items() if applies]
