"""The contrasts against dense linear algebra."""

import numpy as np
import pytest

from benchmarks.data import birth_tree, shifted_traits
from phylomc.model.traits import Traits
from phylomc.model.tree import Tree
from phylomc.shifts import kernels
from phylomc.shifts.convergent import Convergence
from phylomc.shifts.lasso import lasso_path
from phylomc.shifts.likelihood import Likelihood
from phylomc.shifts.problem import prepared
from phylomc.shifts.search import Search


def problem_of(seed, tips=18, root="fixed", error="none", criterion="pbic", missing=0.0):
    rng = np.random.default_rng(seed)
    tree = birth_tree(rng, tips)
    values, _ = shifted_traits(rng, tree, 2, 2)
    values[1, rng.random(tips) < missing] = np.nan
    gone = int(np.flatnonzero(~tree.is_tip)[3])  # its children go to its parent, which makes a polytomy
    parent = np.where(tree.parent == gone, tree.parent[gone], tree.parent)
    length = tree.length + (tree.parent == gone) * tree.length[gone]
    tree = Tree(
        np.delete(parent - (parent > gone), gone), np.delete(length, gone), tree.names[:gone] + tree.names[gone + 1 :]
    )
    errors = rng.uniform(0.1, 0.5, values.shape) if error == "known" else None
    return prepared(tree, "", Traits("", tree.tip_names, ("a", "b"), values, errors), criterion, root, error, print)


def dense(problem, trait, alpha, ratio):
    """V, the indicator of every clade, and the values, for the tips with data."""
    tree = problem.tree
    tips = np.flatnonzero(np.isfinite(problem.values[trait]))
    clades = 1.0 * ((tree.first_descendant <= tips[:, None]) & (tips[:, None] <= np.arange(len(tree))))
    shared = clades * tree.length @ clades.T
    v = np.exp(-2 * alpha * (1 - shared)) / (2 * alpha) * (1 if problem.random_root else -np.expm1(-2 * alpha * shared))
    return v + np.diag(ratio * problem.noise[trait, tips]), clades, problem.values[trait, tips]


def deviance(problem, trait, design, alpha, ratio):
    v, clades, y = dense(problem, trait, alpha, ratio)
    white = np.linalg.solve(np.linalg.cholesky(v), np.column_stack([design(clades), y]))
    squares = ((white[:, -1] - white[:, :-1] @ np.linalg.lstsq(white[:, :-1], white[:, -1])[0]) ** 2).sum()
    sigma2 = 1 / ratio if problem.error == "known" else squares / len(y)
    return len(y) * np.log(2 * np.pi * sigma2) + np.linalg.slogdet(v)[1] + squares / sigma2


@pytest.mark.parametrize("error", ["none", "known", "estimate"])
@pytest.mark.parametrize("root", ["fixed", "random"])
@pytest.mark.parametrize("seed", range(3))
def test_fits_are_the_maximum_of_the_dense_likelihood(seed, root, error):
    problem = problem_of(seed, root=root, error=error, missing=0.25)
    for trait, fit in enumerate(Likelihood(problem).fit((0, 7, 15)).traits):

        def slow(alpha, ratio, trait=trait):
            return deviance(problem, trait, lambda clades: clades[:, [-1, 0, 7, 15]], alpha, ratio)

        assert fit.deviance == pytest.approx(slow(fit.alpha, fit.ratio), abs=1e-5)
        ratios = [1] if error == "none" else np.geomspace(1e-4, 1e3, 15)
        assert (
            fit.deviance
            <= min(slow(a, r) for a in np.geomspace(1e-3, problem.alpha_bounds[1], 25) for r in ratios) + 1e-4
        )


@pytest.mark.parametrize("seed", range(3))
def test_cross_products_and_the_square_root(seed):
    problem = problem_of(seed, missing=0.2)
    likelihood, nodes = Likelihood(problem), np.arange(len(problem.tree))
    likelihood.trait_fit(1, (), (0.7, 1))
    v, clades, y = dense(problem, 1, 0.7, 1)
    gram = clades.T @ np.linalg.solve(v, clades)
    slow = np.vstack([gram, clades.T @ np.linalg.solve(v, y), gram.diagonal()])
    np.testing.assert_allclose(likelihood.cross_products(1, nodes, True), slow, atol=1e-8)
    root = np.empty((len(nodes), len(nodes)))
    for node in nodes:
        kernels.colour(1.0 * (nodes == node), likelihood.links, likelihood.work[1], root[node])
    root = root[:, np.isfinite(problem.values[1])]
    np.testing.assert_allclose(root.T @ root, v, atol=1e-10)


def test_the_lasso_path_starts_with_the_branch_that_the_dense_gradient_picks():
    problem, scores = problem_of(4), 0
    for trait in range(2):
        v, clades, y = dense(problem, trait, 1, 1)
        white = np.linalg.solve(np.linalg.cholesky(v), np.column_stack([clades * -np.expm1(-problem.upper_age), y]))
        white -= np.outer(white[:, -2], white[:, -2] @ white) / (white[:, -2] @ white[:, -2])
        scores += (white[:, -1] @ white[:, :-2]) ** 2 / (white[:, -1] @ white[:, -1])
    path = list(lasso_path(Likelihood(problem), [(1, 1)] * 2, 6))
    assert path[0] == (np.argmax(scores),) and len(path[-1]) > 6


@pytest.mark.parametrize("criterion", ["pbic", "bic", "aicc", "mbic"])
@pytest.mark.parametrize("seed", range(3))
def test_no_single_change_improves_the_result_and_equivalents_are_all_listed(seed, criterion):
    problem = problem_of(seed, 20, criterion=criterion)
    search = Search(problem, 4)
    best, equal = search.run(), []
    for old in (None, *best.shifts):
        for new in {None, *np.flatnonzero(problem.can_shift).tolist()} - set(best.shifts):
            shifts = tuple(sorted({*best.shifts, new} - {old, None}))
            if len(shifts) <= 4 and (fit := search.likelihood.fit(shifts)):
                assert fit.score > best.score - 1e-4
                equal += [(old, new)] if None not in (old, new) and abs(fit.score - best.score) < 1e-5 else []
    assert search.equivalents(best) == sorted(equal)


def test_convergent_fits_equal_the_dense_constrained_fit():
    problem = problem_of(1)
    likelihood, tips = Likelihood(problem), problem.tree.tips[[0, 9]].tolist()
    merger = Convergence(likelihood, free := likelihood.fit(tuple(tips)))
    assert merger.fit((0, 1, 2)).score == pytest.approx(free.score, abs=1e-4)
    fit = merger.fit((0, 1, 1)).traits[0]
    weights = -np.expm1(-fit.alpha * problem.upper_age[tips])
    assert fit.deviance == pytest.approx(
        deviance(problem, 0, lambda c: np.c_[c[:, -1], c[:, tips] @ weights], fit.alpha, 1), abs=1e-5
    )
