from typing import Any

import click

from phylomc.cli.command import Outcome, Request, analysis
from phylomc.cli.model_options import model_options
from phylomc.cli.options import COUNT, FILE, cluster_options, option


@analysis(
    "smap-moments",
    tables=("moments", "covariances", "summary"),
    long_tables=("sites", "branches"),
    plot="the mean and spread of each sample",
)
@click.argument("trees", type=FILE, required=False)
@option(
    "--alignment", type=FILE, metavar="FILE", help="The data. Without it there are only prior moments, for one site."
)
@option("--model", type=FILE, metavar="FILE", help="A PHAST .mod file, which brings its own tree.")
@model_options
@option("--dwell", metavar="STATES", help="Sum the time spent in these states, such as C,G, instead of counting.")
@option(
    "--branches", multiple=True, metavar="SET", help="all (the default), terminal, internal or clade:A,B. Repeatable."
)
@option("--order", type=COUNT, default=2, metavar="N", help="Highest cumulant: 3 adds skewness, 4 kurtosis.")
@cluster_options
def command(request: Request, **options: Any) -> Outcome:
    """Exact moments of substitution counts and dwelling times.

    Gives their prior and posterior mean, variance and higher cumulants with no simulation, for one tree or for every
    tree of a posterior sample.

    Method: Dhar and Minin (2017), Calculating higher-order moments of phylogenetic stochastic mapping summaries in
    linear time.

    \b
    Examples:
      phylomc smap-moments run.t --params run.p --alignment data.nex --count transitions
      phylomc smap-moments --model neutral.mod --order 4
    """
    from phylomc.api.smap_moments import smap_moments

    return Outcome(
        smap_moments(
            **options, per_site=request.wants("sites"), per_branch=request.wants("branches"), jobs=request.workers
        )
    )
