from typing import Any

from phylomc.choices import CONSENSUS_THRESHOLDS
from phylomc.cli.command import Outcome, Request, analysis
from phylomc.cli.options import COUNT, Number, chain_options, cluster_options, min_frequency_option, option


@analysis("stability", tables=("stability",), plot="the three errors against samples and against ESS")
@chain_options()
@option("--steps", type=COUNT, default=10, metavar="N", help="How many growing lengths of each run to try.")
@option("--replicates", type=COUNT, default=100, metavar="N", help="Bootstrap replicates at each length.")
@option(
    "--threshold",
    type=Number(0.5, 1, max_open=True),
    multiple=True,
    default=CONSENSUS_THRESHOLDS,
    help="A consensus tree has the splits more frequent than this. Repeatable.",
)
@min_frequency_option
@cluster_options
def command(request: Request, **options: Any) -> Outcome:
    """How the chance error of a run's tree summaries shrinks as it grows.

    Resamples ever longer starts of each run in blocks, and measures how far split probabilities, topology
    probabilities and consensus trees move. One run cannot show that it missed a mode; compare-chains can.

    Method: Magee, Karcher, Matsen and Minin (2024), Bayesian Analysis 19(2), supplement.

    \b
    Example:
      phylomc stability runs/primates.run1.t --plot stability.png
    """
    from phylomc.api.stability import stability

    return Outcome(stability(**options, seed=request.seed, jobs=request.workers))
