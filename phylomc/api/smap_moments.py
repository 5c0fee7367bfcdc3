"""`smap-moments` and `rate-test`: moments of substitution counts and dwelling times over a posterior sample."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

import numpy as np

from phylomc import limits
from phylomc.api.draws import Modelling, load_draws
from phylomc.api.loading import Path, Sources, as_list, workers_of
from phylomc.errors import InputError, UsageError
from phylomc.mapping.moments import Summary
from phylomc.mapping.posterior import Question, answer, moment_tables, predictive_check, rate_test_tables
from phylomc.model.table import Result


def smap_moments(
    trees: Sources | None = None,
    *,
    alignment: Path | None = None,
    count: str = "all",
    dwell: str | None = None,
    branches: str | Sequence[str] = (),
    order: int = 2,
    per_site: bool = False,
    per_branch: bool = False,
    **modelling: Unpack[Modelling],
) -> Result[None]:
    """Exact prior and posterior moments. Tables: `moments`, `covariances`, `summary`, and if asked `sites`,
    `branches`.
    """
    if not 1 <= order <= limits.MAX_ORDER:
        raise UsageError(f"the order must be from 1 to the limit of {limits.MAX_ORDER}")
    if dwell is not None and count != "all":
        raise UsageError("choose one of --count and --dwell")
    found = load_draws(trees, **modelling)
    sites = None if alignment is None else found.sites(alignment, modelling.get("partition"))
    names = list(dict.fromkeys(as_list(branches))) or ["all"]
    if sites and per_site:
        limits.check_memory(
            300 * len(found.draws) * len(names) * len(sites.pattern), "the table of sites", "Use --thin."
        )
    if per_branch and len(found.draws[0].tree.tips) > limits.MAX_TIPS_BY_BRANCH:
        cause = f"the tree has more than the limit of {limits.MAX_TIPS_BY_BRANCH:,} tips for the table of branches"
        raise InputError(cause, found.inputs[0].path, remedy="Name the sets that you need with --branches.")
    question = Question(
        sites, Summary.parse(found.draws[0].model.states, count, dwell), names, max(order, 2), per_site, per_branch
    )
    answers = workers_of(modelling.get("jobs")).spread(partial(answer, question), found.draws, "Samples")
    found.check_likelihoods(np.array([one.sets[0, 1, 0] for one in answers]) if sites else None)
    return Result(moment_tables(question, found.draws, answers), found.inputs, found.warnings, None)


def rate_test(
    trees: Sources, *, alignment: Path, count: str = "all", seed: int = 1, **modelling: Unpack[Modelling]
) -> Result[None]:
    """The posterior predictive test of rate variation across sites. Tables: `test`, `samples`."""
    found = load_draws(trees, **modelling)
    question = Question(
        found.sites(alignment, modelling.get("partition")), Summary.parse(found.draws[0].model.states, count)
    )
    workers = workers_of(modelling.get("jobs"))
    checks = np.array(workers.spread(partial(predictive_check, question, seed), enumerate(found.draws), "Samples"))
    found.check_likelihoods(checks[:, 0, 0])
    tables = rate_test_tables(found.draws, checks)
    return Result(tables, found.inputs, found.warnings, None)
