from typing import TYPE_CHECKING, Any

from phylomc import choices
from phylomc.cli.command import Outcome, Request, analysis
from phylomc.cli.options import POSITIVE, chain_options, column_options, exact_option, option
from phylomc.errors import listing

if TYPE_CHECKING:
    from phylomc.model.table import Table


@analysis("ess", tables=("ess", "summary"), plot="the traces, and ESS by quantity")
@chain_options()
@column_options
@option(
    "-m",
    "--method",
    multiple=True,
    choices=(*choices.TRACE_ESS_METHODS, *choices.TREE_ESS_METHODS, "all"),
    metavar="NAME",
    help=f"Repeatable, or all. Traces: {', '.join(choices.TRACE_ESS_METHODS)} (default: the first). "
    f"Trees: {', '.join(choices.TREE_ESS_METHODS)} (default: the first three).",
)
@exact_option
@option(
    "--fail-below", type=POSITIVE, metavar="N", help="Exit with status 1 if any ESS, of a run or combined, is below N."
)
def command(request: Request, fail_below: float | None, **options: Any) -> Outcome:
    """Effective sample size of every parameter and of the topology.

    Each FILE is a trace, a sample of trees, - for standard input, a folder, or the prefix of an analysis's files.
    With several runs there are also rows for the runs combined.

    Tree ESS: Magee, Karcher, Matsen and Minin (2024), Bayesian Analysis 19(2).

    \b
    Examples:
      phylomc ess runs/primates
      phylomc ess run.log --burnin 10% --fail-below 200
    """
    from phylomc.api.ess import ess

    result = ess(**options, seed=request.seed, jobs=request.workers)
    return Outcome(result, unmet=[] if fail_below is None else _too_low(result["ess"], fail_below))


def _too_low(table: "Table", threshold: float) -> list[str]:
    from phylomc.convergence.ess import falls_short

    low: dict[str, dict[str, None]] = {}
    for row in table.rows():
        if falls_short(row["ess"], row["note"], threshold):
            low.setdefault(row["chain"], {})[row["quantity"]] = None
    return [f"{chain}: ESS does not reach {threshold:g} for {listing(names)}" for chain, names in low.items()]
