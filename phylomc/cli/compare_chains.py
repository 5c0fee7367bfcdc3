from typing import Any

import click

from phylomc import choices
from phylomc.cli import options as shared
from phylomc.cli.command import Outcome, Request, analysis, unmet_threshold
from phylomc.cli.options import COUNT, NOT_NEGATIVE, OPEN_PROBABILITY, option
from phylomc.formats.suffixes import is_newick_name


@analysis(
    "compare-chains",
    tables=("summary", "pairs", "splits", "differences", "topologies", "parameters"),
    plot="each run's split probabilities against each other's, or with no trees the parameters' densities",
)
@shared.chain_options()
@shared.column_options
@shared.min_frequency_option
@shared.ess_method_option
@shared.exact_option
@option("--interval", choices=choices.INTERVALS, default="jeffreys", help="Interval of a probability.")
@option(
    "--difference-interval",
    choices=choices.DIFFERENCE_INTERVALS,
    default="agresti-caffo",
    help="Interval of a difference.",
)
@option("--level", type=OPEN_PROBABILITY, default=0.95, help="Coverage of the intervals.")
@option("--topologies", type=COUNT, default=10, metavar="N", help="How many of the most frequent topologies to list.")
@shared.target("--consensus", "Write the majority-rule tree: NEXUS, or Newick for .nwk, .newick and .nw.")
@option("--fail-asdsf", type=NOT_NEGATIVE, help="Exit with status 1 if the ASDSF is above this.")
@option("--fail-msdsf", type=NOT_NEGATIVE, help="Likewise for the MSDSF.")
@option("--fail-rhat", type=NOT_NEGATIVE, help="Likewise for the largest R-hat.")
@option(
    "--fail-different", type=click.IntRange(min=0), metavar="N", help="Likewise if a pair differs on over N splits."
)
@option("--fail-nsup", type=NOT_NEGATIVE, help="Likewise if the least n_sup is below this.")
def command(request: Request, **options: Any) -> Outcome:
    """Whether independent runs agree, on trees and parameters.

    Gives ASDSF and MSDSF as MrBayes does, split and topology probabilities with Monte Carlo intervals, their
    differences between runs, and PSRF, R-hat and tests for each parameter. The runs may be of any lengths.

    Intervals: Magee, Karcher, Matsen and Minin (2024), Bayesian Analysis 19(2).

    \b
    Examples:
      phylomc compare-chains runs/primates --consensus primates.con.tre
      phylomc compare-chains a.trees b.trees --fail-asdsf 0.01 --plot splits.pdf
    """
    from phylomc.api.compare_chains import compare_chains

    limits = {name: options.pop(f"fail_{name}") for name in ("asdsf", "msdsf", "rhat", "different", "nsup")}
    path = request.targets.get("consensus")
    result = compare_chains(**options, lengths=path is not None, seed=request.seed, jobs=request.workers)
    (summary,) = result["summary"].rows()
    different = max(result["pairs"]["different_splits"]) if "pairs" in result.tables else None
    unmet = [
        *unmet_threshold("the ASDSF", summary["asdsf"], most=limits["asdsf"]),
        *unmet_threshold("the MSDSF", summary["msdsf"], most=limits["msdsf"]),
        *unmet_threshold("the largest R-hat", summary["max_rhat"], most=limits["rhat"]),
        *unmet_threshold("the number of splits on which a pair differs", different, most=limits["different"]),
        *unmet_threshold("the least n_sup", summary["min_nsup"], least=limits["nsup"]),
    ]
    documents = {} if path is None else {path: [result.detail.consensus_text(as_nexus=not is_newick_name(path))]}
    return Outcome(result, documents, unmet)
