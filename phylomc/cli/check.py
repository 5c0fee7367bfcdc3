from typing import Any

from phylomc import __version__, choices
from phylomc.cli import options as shared
from phylomc.cli.command import Outcome, Request, analysis
from phylomc.cli.options import OPEN_PROBABILITY, POSITIVE, cluster_options, option
from phylomc.errors import UsageError


@analysis("check", tables=("checks", "verdict"), plot="the traces of the quantities that did worst")
@shared.chain_options(burnin="auto")
@shared.column_options
@option("--each", is_flag=True, help="Give one verdict row for each FILE or prefix, and for each analysis in a folder.")
@shared.target("--html", "Write one self-contained page on which to explore the verdict, traces and trees.")
@option("--min-ess", type=POSITIVE, default=choices.ENOUGH_TRACE_ESS, help="Least ESS of a parameter, runs combined.")
@option("--min-tree-ess", type=POSITIVE, default=choices.ENOUGH_TREE_ESS, help="Least tree ESS, runs combined.")
@option("--max-rhat", type=POSITIVE, default=1.01, help="Largest R-hat.")
@option("--max-asdsf", type=POSITIVE, default=0.01, help="Largest ASDSF.")
@option("--min-nsup", type=POSITIVE, default=200, help="Least n_sup.")
@option(
    "--alpha",
    type=OPEN_PROBABILITY,
    default=0.01,
    help="R-hat, ASDSF and n_sup fail only if significant at this level.",
)
@shared.ess_method_option
@shared.exact_option
@cluster_options
def command(request: Request, each: bool, **options: Any) -> Outcome:
    """Can this analysis be used? One verdict, and an exit status.

    Each FILE is a folder, a file, or the prefix of an analysis's files. Finds the runs, estimates the burn-in, and
    checks that they are sound, stationary and long enough, and that they agree. Exits with 0 if the analysis passes
    and 1 if not.

    Methods and citations are in the page that --html writes.

    \b
    Examples:
      phylomc check runs/
      phylomc check runs/primates --html report.html
    """
    if each:
        return _each(request, options)
    from phylomc.api.check import check

    path = request.targets.get("html")
    result = check(**options, seed=request.seed, jobs=request.workers)
    documents = {}
    if path is not None:
        from phylomc.report.html.page import page

        documents[path] = [page(result, __version__)]
    (verdict,) = result["verdict"].rows()
    if verdict["passed"] or request.format == "table":
        return Outcome(result, documents, failed=not verdict["passed"])
    from phylomc.report.verdict import where_to_look

    advice = [] if request.quiet else [f"to see more: {where_to_look(result)}"]
    return Outcome(result, documents, [f"the check fails: {verdict['reason']}", *advice])


def _each(request: Request, options: dict[str, Any]) -> Outcome:
    from phylomc.api.check_each import check_each

    if request.targets.keys() & {"html", "plot"}:
        raise UsageError("--html and --plot show one analysis, so they do not go with --each")
    result = check_each(options.pop("sources"), **options, seed=request.seed, jobs=request.workers)
    passed = result["verdict"]["passed"]
    return Outcome(result, unmet=[] if all(passed) else [f"{passed.count(False):,} of {len(passed):,} analyses fail"])
