"""`rate-test`: whether the model misses rate variation across sites."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

import numpy as np

from phylomc.inputs.draws import Modelling, load_draws
from phylomc.inputs.loading import Path, Sources
from phylomc.mapping.posterior import Question
from phylomc.mapping.rate_test import predictive_check, rate_test_tables
from phylomc.model.table import Result
from phylomc.parallel import workers_of


def rate_test(
    trees: Sources,
    *,
    alignment: Path,
    count: str | Sequence[str] = "all",
    seed: int = 1,
    **modelling: Unpack[Modelling],
) -> Result[None]:
    """The posterior predictive test of rate variation across sites. Tables: `test`, `samples`."""
    found = load_draws(trees, alignment, **modelling)
    check = partial(predictive_check, Question(found.sites, found.summaries(count, None)), seed)
    checks = workers_of(modelling.get("jobs")).spread(check, enumerate(found.draws), "Samples")
    verified = found.verified(np.array([one.log_likelihood for one in checks]))
    return Result(rate_test_tables(found.draws, checks, verified), found.inputs, found.warnings, None)
