"""The posterior predictive test of rate variation across sites (Dhar and Minin 2017, section 4.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylomc.mapping.moments import Mapping
from phylomc.mapping.posterior import Question
from phylomc.model.alignment import MISSING
from phylomc.model.arrays import Floats
from phylomc.model.substitution import Draw
from phylomc.model.table import Table, combinations_of

DISCREPANCIES = ("variance", "dispersion", "site-variance")


@dataclass(frozen=True)
class Check:
    """The discrepancies of the alignment, and of one that was simulated with its gaps."""

    log_likelihood: float
    observed: Floats
    predicted: Floats


def _discrepancies(by_site: Floats) -> Floats:
    _, means, variances = by_site
    return np.array([variances.sum(), variances.sum() / max(means.sum(), 1e-300), means.var()])


def predictive_check(question: Question, seed: int, task: tuple[int, Draw]) -> Check:
    (index, draw), observed, predicted = task, [], []
    rng = np.random.default_rng([seed, index])
    for part, sites, summary in zip(draw.parts, question.sites, question.summaries, strict=True):
        mapping, codes = Mapping(part.tree, part.model, sites.alphabet.vectors, summary, 2), sites.codes(part.tree)
        replicate = mapping.simulate(rng, (codes != MISSING)[:, sites.pattern])
        of_patterns, of_replicate = np.hsplit(mapping.cumulants(np.hstack([codes, replicate])), [codes.shape[1]])
        sites.check_possible(of_patterns[0])
        observed.append(of_patterns[:, sites.pattern])
        predicted.append(of_replicate)
    by_site = np.hstack(observed)
    return Check(float(by_site[0].sum()), _discrepancies(by_site), _discrepancies(np.hstack(predicted)))


def rate_test_tables(draws: Sequence[Draw], checks: Sequence[Check], verified: bool | None) -> dict[str, Table]:
    observed, predicted = np.array([one.observed for one in checks]), np.array([one.predicted for one in checks])
    p_values = (predicted > observed).mean(axis=0)
    test = {
        "discrepancy": list(DISCREPANCIES),
        "observed_mean": observed.mean(axis=0),
        "predicted_mean": predicted.mean(axis=0),
        "p_value": p_values,
        "p_value_se": np.sqrt(p_values * (1 - p_values) / len(draws)),
        "samples": [len(draws)] * len(DISCREPANCIES),
        "verified": [verified] * len(DISCREPANCIES),
    }
    keys = combinations_of(generation=[draw.generation for draw in draws], discrepancy=DISCREPANCIES)
    return {
        "test": Table(test),
        "samples": Table(keys | {"observed": observed.ravel(), "predicted": predicted.ravel()}),
    }
