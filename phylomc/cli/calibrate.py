from typing import Any

from phylomc import choices
from phylomc.cli.command import Outcome, Request, analysis
from phylomc.cli.options import COUNT, chain_options, cluster_options, option


@analysis("calibrate", tables=("calibration", "target"), plot="each measure's error by run length")
@chain_options()
@option(
    "-m",
    "--method",
    multiple=True,
    choices=choices.TREE_ESS_METHODS,
    metavar="NAME",
    help="Tree ESS measures to try. Repeatable; default: all ten.",
)
@option("--chains", type=COUNT, default=100, metavar="N", help="Simulated chains of each length.")
@option("--samples", type=COUNT, default=1000, metavar="N", help="Samples kept of each chain.")
@option(
    "--generations",
    type=COUNT,
    multiple=True,
    default=choices.CALIBRATION_GENERATIONS,
    metavar="N",
    help="Chain lengths. Repeatable.",
)
@option("--max-topologies", type=COUNT, default=4096, metavar="N", help="Keep only so many of the most probable.")
@cluster_options
def command(request: Request, **options: Any) -> Outcome:
    """Which measure of tree ESS to trust, by simulation on a known target.

    Takes a sample of trees, or a .trprobs file, as the true posterior, runs many Metropolis chains on it, and compares
    their real Monte Carlo error with the error that each ESS implies.

    Method: Magee, Karcher, Matsen and Minin (2024), Bayesian Analysis 19(2).

    \b
    Example:
      phylomc calibrate runs/primates.trprobs --plot calibration.png
    """
    from phylomc.api.calibrate import calibrate

    return Outcome(calibrate(**options, seed=request.seed, jobs=request.workers))
