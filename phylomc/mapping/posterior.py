"""The tables of `smap-moments`, over a sample of trees and models."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from phylomc.mapping import series
from phylomc.mapping.data import Sites, branch_weights
from phylomc.mapping.moments import Mapping, Summary
from phylomc.model.alignment import Alphabet
from phylomc.model.arrays import Floats, Ints
from phylomc.model.substitution import Draw, Part
from phylomc.model.table import Table, combinations_of

KINDS = ("prior", "posterior")


@dataclass(frozen=True)
class Question:
    """`sites` and `summaries` go with the parts of a draw. Without data there are no `sites`, and one part.

    With `own_numbers`, sites are numbered from 1 as they come, and not as in the alignment.
    """

    sites: Sequence[Sites]
    summaries: Sequence[Summary]
    branches: Sequence[str] = ("all",)
    order: int = 2
    per_site: bool = False
    per_branch: bool = False
    own_numbers: bool = False

    @property
    def places(self) -> Ints:
        return np.concatenate([sites.places for sites in self.sites])


@dataclass(frozen=True)
class Answer:
    """Arrays are by set, pair of sets or branch; then by kind; then by order, with the log-likelihood as order 0.

    `sites` is by set, order and site.
    """

    sets: Floats
    pairs: Floats
    sites: Floats
    branches: Floats
    lengths: Floats


def answer(question: Question, draw: Draw) -> Answer:
    """Sites are independent given the draw, so the cumulants of the partitions add up."""
    data: Sequence[Sites | None] = question.sites or [None]
    parts = [
        _answer_of_part(question, *own, draw.rooted) for own in zip(draw.parts, data, question.summaries, strict=True)
    ]
    if len(parts) == 1:
        return parts[0]
    return Answer(
        sets=np.sum([part.sets for part in parts], axis=0),
        pairs=np.sum([part.pairs for part in parts], axis=0),
        sites=np.concatenate([part.sites for part in parts], axis=2),
        branches=np.sum([part.branches for part in parts], axis=0),
        lengths=np.average([part.lengths for part in parts], 0, [len(sites.pattern) for sites in question.sites]),
    )


def _answer_of_part(question: Question, part: Part, sites: Sites | None, summary: Summary, rooted: bool) -> Answer:
    tree = part.tree
    alphabet = sites.alphabet if sites else Alphabet(part.model.letters)
    mapping = Mapping(tree, part.model, alphabet.vectors, summary, question.order)
    codes = np.hstack([mapping.no_data, sites.codes(tree)]) if sites else mapping.no_data

    def totals(cumulants: Floats) -> Floats:
        prior = np.append(np.nan, cumulants[1:, 0])
        return np.array([prior * len(sites.pattern), cumulants[:, 1:] @ sites.counts] if sites else [prior])

    weights = [branch_weights(tree, name, rooted) for name in question.branches]
    by_site = np.array([mapping.cumulants(codes, one) for one in weights])
    if sites:
        sites.check_possible(by_site[0, 0, 1:])
    sets = np.array(list(map(totals, by_site)))
    pairs = [
        (totals(mapping.cumulants(codes, weights[a] + weights[b])) - sets[a] - sets[b])[:, 2] / 2
        for a, b in combinations(range(len(weights)), 2)
    ]
    nodes = np.arange((len(tree) - 1) * question.per_branch)
    branches = [totals(mapping.cumulants(codes, 1.0 * (np.arange(len(tree)) == node))) for node in nodes]
    columns = 1 + sites.pattern if sites and question.per_site else np.zeros(0, int)
    return Answer(sets, np.array(pairs), by_site[:, :, columns], np.array(branches), tree.length[nodes])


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


def moment_tables(
    question: Question, draws: Sequence[Draw], answers: Sequence[Answer], verified: bool | None
) -> dict[str, Table]:
    generations, names, terms = [draw.generation for draw in draws], question.branches, question.order + 1
    kinds, sites = (KINDS, len(question.places)) if question.sites else (KINDS[:1], 1)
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
            combinations_of(branches=names, kind=kinds, sites=[sites], samples=[len(draws)])
            | _moment_columns(pooled)
            | {"verified": [verified] * len(pooled)}
        ),
    }
    if question.per_site and question.sites:
        order = np.argsort(question.places, kind="stable")
        numbers = range(1, sites + 1) if question.own_numbers else (question.places[order] + 1).tolist()
        flat = np.array([one.sites[:, :, order] for one in answers]).swapaxes(2, 3).reshape(-1, terms)
        keys = combinations_of(generation=generations, branches=names, site=numbers)
        tables["sites"] = Table(keys | _moment_columns(flat) | {"log_likelihood": flat[:, 0]})
    if question.per_branch:
        rows = [
            (draw.generation, draw.tree.taxa_below(node), float(one.lengths[node]), kind, cumulants)
            for draw, one in zip(draws, answers, strict=True)
            for node, by_kind in enumerate(one.branches)
            for kind, cumulants in zip(kinds, by_kind, strict=True)
        ]
        *columns, cumulants = map(list, zip(*rows, strict=True))
        tables["branches"] = Table(
            dict(zip(("generation", "clade", "length", "kind"), columns, strict=True))
            | _moment_columns(np.array(cumulants))
        )
    return tables
