from typing import Any

from phylomc.cli.command import Outcome, Request, analysis, unmet_threshold
from phylomc.cli.options import OPEN_PROBABILITY, POSITIVE, chain_options, ess_method_option, exact_option, option


@analysis("nsup", tables=("nsup", "splits"), plot="n_sup against split frequency, and the worst splits run by run")
@chain_options()
@option("--alpha", type=OPEN_PROBABILITY, default=0.05, help="Significance level.")
@ess_method_option
@exact_option
@option("--fail-below", type=POSITIVE, metavar="N", help="Exit with status 1 if the least n_sup is below N.")
def command(request: Request, fail_below: float | None, **options: Any) -> Outcome:
    """The sample size that the agreement between runs is worth.

    A split's n_sup is the largest number of independent trees at which its frequencies in the runs could still come
    from one posterior. Set beside the tree ESS, the least n_sup tells runs that are too short from runs in different
    modes.

    Method: Magee (2024), An interpretable single-number summary of split-based convergence.

    \b
    Example:
      phylomc nsup runs/primates
    """
    from phylomc.api.nsup import nsup

    result = nsup(**options, seed=request.seed, jobs=request.workers)
    return Outcome(result, unmet=unmet_threshold("the least n_sup", result["nsup"]["min_nsup"][0], least=fail_below))
