"""The tables of `smap-moments` and `rate-test`, over a sample of trees and models."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from phylomc.mapping import series
from phylomc.mapping.data import Sites, branch_weights
from phylomc.mapping.moments import Mapping, Summary
from phylomc.model.alignment import MISSING, Alphabet
from phylomc.model.arrays import Floats
from phylomc.model.substitution import Draw
from phylomc.model.table import Table, Taxa, combinations_of

KINDS = ("prior", "posterior")
DISCREPANCIES = ("variance", "dispersion")


@dataclass(frozen=True)
class Question:
    sites: Sites | None
    summary: Summary
    branches: Sequence[str] = ("all",)
    order: int = 2
    per_site: bool = False
    per_branch: bool = False


@dataclass(frozen=True)
class Answer:
    """Arrays are by set, pair of sets or branch; then by kind; then by order, with the log-likelihood as order 0."""

    sets: Floats
    pairs: Floats
    sites: Floats | None
    branches: dict[Taxa, tuple[float, Floats]]


def answer(question: Question, draw: Draw) -> Answer:
    sites, tree = question.sites, draw.tree
    alphabet = sites.alphabet if sites else Alphabet(draw.model.states)
    mapping = Mapping(tree, draw.model, alphabet.vectors, question.summary, question.order)
    codes = np.hstack([mapping.no_data, sites.codes(tree)]) if sites else mapping.no_data

    def totals(cumulants: Floats) -> Floats:
        prior = np.append(np.nan, cumulants[1:, 0])
        return np.array([prior * len(sites.pattern), cumulants[:, 1:] @ sites.counts] if sites else [prior])

    weights = [branch_weights(tree, name, draw.rooted) for name in question.branches]
    by_site = [mapping.cumulants(codes, one) for one in weights]
    if sites:
        sites.check_possible(by_site[0][0, 1:])
    sets = np.array(list(map(totals, by_site)))
    pairs = [
        (totals(mapping.cumulants(codes, weights[a] + weights[b])) - sets[a] - sets[b])[:, 2] / 2
        for a, b in combinations(range(len(weights)), 2)
    ]
    branches = {
        tree.taxa_below(node): (
            float(tree.length[node]),
            totals(mapping.cumulants(codes, 1.0 * (np.arange(len(tree)) == node))),
        )
        for node in range((len(tree) - 1) * question.per_branch)
    }
    return Answer(
        sets,
        np.array(pairs),
        np.array(by_site)[:, :, 1 + sites.pattern] if sites and question.per_site else None,
        branches,
    )


def _moment_columns(cumulants: Floats) -> dict[str, Floats]:
    """From rows of cumulants. A variance that is zero but for rounding is zero, and has no shape."""
    mean = cumulants[:, 1]
    variance = np.where(cumulants[:, 2] > 1e-13 * (mean**2 + np.abs(mean)), cumulants[:, 2], 0.0)
    columns = {"mean": mean, "variance": variance}
    for order, name in ((3, "skewness"), (4, "excess_kurtosis")):
        known = cumulants[:, order] if order < cumulants.shape[1] else np.nan
        columns[name] = known / np.where(variance > 0, variance, np.nan) ** (order / 2)
    return columns | {f"cumulant_{order}": cumulants[:, order] for order in range(5, cumulants.shape[1])}


def mixed_cumulants(cumulants: Floats) -> Floats:
    """The law of total cumulance: the cumulants of an equal mixture of those along the first axis."""
    terms = np.moveaxis(cumulants / series.factorials(cumulants.shape[-1]), -1, 0).copy()
    centre = terms[1].mean(axis=0)
    terms[0], terms[1] = 0, terms[1] - centre
    mixture = series.logarithm(series.exponential(terms).mean(axis=1))
    mixture[1] += centre
    return np.moveaxis(mixture, 0, -1) * series.factorials(len(terms))


def moment_tables(question: Question, draws: Sequence[Draw], answers: Sequence[Answer]) -> dict[str, Table]:
    generations, names, terms = [draw.generation for draw in draws], question.branches, question.order + 1
    kinds, sites = (KINDS, len(question.sites.pattern)) if question.sites else (KINDS[:1], 1)
    sets = np.array([one.sets for one in answers])
    flat, pooled = sets.reshape(-1, terms), mixed_cumulants(sets).reshape(-1, terms)
    pairs = combinations_of(generation=generations, pair=list(combinations(names, 2)), kind=kinds)
    tables = {
        "moments": Table(
            combinations_of(generation=generations, branches=names, kind=kinds, sites=[sites])
            | _moment_columns(flat)
            | {"log_likelihood": flat[:, 0]}
        ),
        "covariances": Table(
            {
                "generation": pairs["generation"],
                "branches_a": [pair[0] for pair in pairs["pair"]],
                "branches_b": [pair[1] for pair in pairs["pair"]],
                "kind": pairs["kind"],
                "covariance": np.ravel([one.pairs for one in answers]),
            }
        ),
        "summary": Table(
            combinations_of(branches=names, kind=kinds, sites=[sites], samples=[len(draws)]) | _moment_columns(pooled)
        ),
    }
    if question.per_site and question.sites:
        flat = np.array([one.sites for one in answers]).swapaxes(2, 3).reshape(-1, terms)
        keys = combinations_of(generation=generations, branches=names, site=range(1, sites + 1))
        tables["sites"] = Table(keys | _moment_columns(flat) | {"log_likelihood": flat[:, 0]})
    if question.per_branch:
        rows = [
            (generation, clade, length, kind, cumulants)
            for generation, one in zip(generations, answers, strict=True)
            for clade, (length, by_kind) in one.branches.items()
            for kind, cumulants in zip(kinds, by_kind, strict=True)
        ]
        *columns, cumulants = map(list, zip(*rows, strict=True))
        tables["branches"] = Table(
            dict(zip(("generation", "clade", "length", "kind"), columns, strict=True))
            | _moment_columns(np.array(cumulants))
        )
    return tables


def predictive_check(question: Question, seed: int, task: tuple[int, Draw]) -> Floats:
    """The log-likelihood, mean and variance for the alignment, and for one simulated with its gaps."""
    (index, draw), sites = task, question.sites
    assert sites is not None
    mapping, codes = Mapping(draw.tree, draw.model, sites.alphabet.vectors, question.summary, 2), sites.codes(draw.tree)
    replicate = mapping.simulate(np.random.default_rng([seed, index]), (codes != MISSING)[:, sites.pattern])
    cumulants = mapping.cumulants(np.hstack([codes, replicate]))
    sites.check_possible(cumulants[0, : codes.shape[1]])
    return np.array([cumulants[:, : codes.shape[1]] @ sites.counts, cumulants[:, codes.shape[1] :].sum(axis=1)])


def rate_test_tables(draws: Sequence[Draw], checks: Floats) -> dict[str, Table]:
    observed, predicted = np.array([checks[:, :, 2], checks[:, :, 2] / checks[:, :, 1].clip(1e-300)]).transpose(2, 0, 1)
    p_values = (predicted > observed).mean(axis=1)
    test = {
        "discrepancy": list(DISCREPANCIES),
        "observed_mean": observed.mean(axis=1),
        "predicted_mean": predicted.mean(axis=1),
        "p_value": p_values,
        "p_value_se": np.sqrt(p_values * (1 - p_values) / len(draws)),
        "samples": [len(draws)] * 2,
    }
    keys = combinations_of(generation=[draw.generation for draw in draws], discrepancy=DISCREPANCIES)
    return {
        "test": Table(test),
        "samples": Table(keys | {"observed": observed.T.ravel(), "predicted": predicted.T.ravel()}),
    }
