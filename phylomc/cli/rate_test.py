from typing import Any

import click

from phylomc.cli.command import Outcome, Request, analysis
from phylomc.cli.model_options import model_options
from phylomc.cli.options import FILE, cluster_options, option


@analysis("rate-test", tables=("test",), long_tables=("samples",), plot="observed and predicted discrepancies")
@click.argument("trees", type=FILE)
@option("--alignment", type=FILE, required=True, metavar="FILE", help="The data of the analysis.")
@model_options
@cluster_options
def command(request: Request, **options: Any) -> Outcome:
    """Whether the model misses rate variation across sites.

    For each posterior sample, compares the variance of the number of substitutions given the alignment with that given
    a simulated one. A p-value near 0 means more variation than the model predicts.

    Method: Dhar and Minin (2017), section 4.1.

    \b
    Example:
      phylomc rate-test run.t --params run.p --alignment data.nex --plot test.pdf
    """
    from phylomc.api.rate_test import rate_test

    return Outcome(rate_test(**options, seed=request.seed, jobs=request.workers))
