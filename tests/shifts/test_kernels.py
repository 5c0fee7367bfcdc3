"""The contrasts against dense linear algebra."""

import numpy as np
import pytest
from scipy.special import betaincinv
from scipy.stats import multivariate_normal

from benchmarks.data import birth_tree, shifted_traits
from phylomc.model.traits import Traits
from phylomc.model.tree import Tree
from phylomc.shifts.bootstrap import fitted_values
from phylomc.shifts.contrasts import colour
from phylomc.shifts.convergent import Convergence
from phylomc.shifts.criteria import log_beta_quantile
from phylomc.shifts.forward import forward_path
from phylomc.shifts.lasso import lasso_path
from phylomc.shifts.likelihood import Likelihood
from phylomc.shifts.problem import ModelOptions, prepared
from phylomc.shifts.search import Search


def problem_of(seed, tips=18, root="fixed", error="none", criterion="pbic", missing=0.0, fossils=False):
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
    if fossils:
        tree = Tree(tree.parent, tree.length * np.where(rng.random(len(tree)) < 0.4, 0.3, 1), tree.names)
    values[1] += (criterion == "fdr") * values[0]
    options = ModelOptions(criterion, root, error, fossils)
    return prepared(tree, "", Traits("", tree.tip_names, ("a", "b"), values, errors), options, print)


def dense(problem, trait, alpha, ratio):
    """V, the column of every branch, and the values, for the tips with data."""
    tree = problem.tree
    tips = np.flatnonzero(np.isfinite(problem.values[trait]))
    clades = 1.0 * ((tree.first_descendant <= tips[:, None]) & (tips[:, None] <= np.arange(len(tree))))
    shared = clades * tree.length @ clades.T
    depth = shared.diagonal()[:, None]
    v = np.exp(-alpha * (depth + depth.T - 2 * shared)) / (2 * alpha)
    v *= 1 if problem.options.root == "random" else -np.expm1(-2 * alpha * shared)
    if problem.has_fossils:
        elapsed = clades[:, :-1] * (depth - tree.depth[tree.parent[:-1]])
        youngest = [tree.depth[tree.first_descendant[node] : node + 1].max() for node in range(len(tree) - 1)]
        clades[:, :-1] = np.expm1(-alpha * elapsed) / np.expm1(-alpha * (youngest - tree.depth[tree.parent[:-1]]))
    return v + np.diag(ratio * problem.noise[trait, tips]), clades, problem.values[trait, tips]


def deviance(problem, trait, design, alpha, ratio):
    v, clades, y = dense(problem, trait, alpha, ratio)
    white = np.linalg.solve(np.linalg.cholesky(v), np.column_stack([design(clades), y]))
    squares = ((white[:, -1] - white[:, :-1] @ np.linalg.lstsq(white[:, :-1], white[:, -1])[0]) ** 2).sum()
    sigma2 = 1 / ratio if problem.options.error == "known" else squares / len(y)
    return len(y) * np.log(2 * np.pi * sigma2) + np.linalg.slogdet(v)[1] + squares / sigma2


@pytest.mark.parametrize("error", ["none", "known", "estimate"])
@pytest.mark.parametrize("root", ["fixed", "random"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("fossils", [False, True])
def test_fits_are_the_maximum_of_the_dense_likelihood(seed, root, error, fossils):
    problem = problem_of(seed, root=root, error=error, missing=0.25, fossils=fossils)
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
@pytest.mark.parametrize(("fossils", "alpha"), [(False, 0.7), (True, 1e-5), (True, 0.7), (True, 150)])
def test_cross_products_and_the_square_root(seed, fossils, alpha):
    problem = problem_of(seed, missing=0.2, fossils=fossils)
    likelihood, nodes = Likelihood(problem), np.arange(len(problem.tree))
    likelihood.block_fit(1, (), (alpha, 1))
    v, clades, y = dense(problem, 1, alpha, 1)
    gram = clades.T @ np.linalg.solve(v, clades)
    slow = np.vstack([gram, clades.T @ np.linalg.solve(v, y), gram.diagonal()])
    np.testing.assert_allclose(likelihood.cross_products(1, nodes, 2), slow, atol=1e-7)
    root = np.empty((len(nodes), len(nodes)))
    for node in nodes:
        colour(1.0 * (nodes == node), likelihood.tree, likelihood.foldings[1], alpha, root[node])
    root = root[:, np.isfinite(problem.values[1])]
    np.testing.assert_allclose(root.T @ root, v, atol=1e-10)


def test_the_lasso_path_starts_with_the_branch_that_the_dense_gradient_picks():
    problem, scores = problem_of(4), 0
    for trait in range(2):
        v, clades, y = dense(problem, trait, 1, 1)
        white = np.linalg.solve(np.linalg.cholesky(v), np.column_stack([clades * -np.expm1(-problem.upper_age), y]))
        white -= np.outer(white[:, -2], white[:, -2] @ white) / (white[:, -2] @ white[:, -2])
        scores += (white[:, -1] @ white[:, :-2]) ** 2 / (white[:, -1] @ white[:, -1]) / (white[:, :-2] ** 2).sum(axis=0)
    path = list(lasso_path(Likelihood(problem), [(1, 1)] * 2, 6))
    assert path[0] == (np.argmax(scores),) and len(path[-1]) > 6


@pytest.mark.parametrize("criterion", ["pbic", "bic", "aicc", "mbic", "fdr"])
@pytest.mark.parametrize("seed", range(3))
def test_no_single_change_improves_the_result_and_equivalents_are_all_listed(seed, criterion):
    problem = problem_of(seed, 20, criterion=criterion, fossils=seed == 2)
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


def joint_deviance(problem, design, alpha, ratio=1):
    """−2 log of the normal density with covariance R ⊗ V; also R and the means."""
    v, columns, _ = dense(problem, 0, alpha, ratio)
    y, z = problem.values[:, problem.tree.tips].T, design(columns)
    means = z @ np.linalg.solve(z.T @ np.linalg.solve(v, z), z.T @ np.linalg.solve(v, y))
    rates = (y - means).T @ np.linalg.solve(v, y - means) / len(y)
    return -2 * multivariate_normal.logpdf((y - means).T.ravel(), cov=np.kron(rates, v)), rates, means


@pytest.mark.parametrize("fossils", [False, True])
@pytest.mark.parametrize("error", ["none", "estimate"])
@pytest.mark.parametrize("seed", range(2))
def test_the_joint_fit_is_that_of_the_kronecker_covariance(seed, error, fossils):
    problem = problem_of(seed, criterion="fdr", error=error, fossils=fossils)
    fit = Likelihood(problem).fit((0, 7, 15))
    (block,) = fit.blocks

    def slow(alpha):
        return joint_deviance(problem, lambda columns: columns[:, [-1, 0, 7, 15]], alpha, block.ratio)

    deviance, rates, means = slow(block.alpha)
    assert block.deviance == pytest.approx(deviance, abs=1e-5)
    assert block.deviance <= min(slow(alpha)[0] for alpha in np.geomspace(1e-3, problem.alpha_bounds[1], 25)) + 1e-4
    np.testing.assert_allclose(block.rates, rates, rtol=1e-5)
    np.testing.assert_allclose(fitted_values(problem, fit)[:, problem.tree.tips], means.T, atol=1e-6)
    charge = -18 * sum(np.log(betaincinv((18 - j - 2) / 2, 1, 0.01 * j / 33)) for j in (1, 2, 3))
    assert fit.score == pytest.approx(deviance + charge, abs=1e-5)


@pytest.mark.parametrize("fossils", [False, True])
def test_each_forward_step_is_the_best_dense_one(fossils):
    problem, before = problem_of(3, criterion="fdr", fossils=fossils), ()
    for shifts, fast in forward_path(Likelihood(problem), (1.3, 1), 3):
        tried = [[-1, *before, node] for node in range(len(problem.tree) - 1) if node not in before]
        usable = [at for at in tried if np.linalg.matrix_rank(dense(problem, 0, 1.3, 1)[1][:, at], 1e-8) == len(at)]
        assert fast == pytest.approx(min(joint_deviance(problem, lambda c, at=at: c[:, at], 1.3)[0] for at in usable))
        before = shifts
    assert len(before) == 3


@pytest.mark.parametrize("fossils", [False, True])
def test_joint_convergent_fits_equal_the_dense_constrained_fit(fossils):
    problem = problem_of(1, criterion="fdr", fossils=fossils)
    likelihood, tips = Likelihood(problem), problem.tree.tips[[0, 9]].tolist()
    (fit,) = Convergence(likelihood, likelihood.fit(tuple(tips))).fit((0, 1, 1)).blocks
    weights = -np.expm1(-fit.alpha * problem.tree.length[tips])
    deviance, rates, _ = joint_deviance(problem, lambda c: np.c_[c[:, -1], c[:, tips] @ weights], fit.alpha)
    assert fit.deviance == pytest.approx(deviance, abs=1e-5)
    np.testing.assert_allclose(fit.rates, rates, rtol=1e-5)


@pytest.mark.parametrize("traits", [1, 2, 5, 40, 400])
def test_beta_quantiles_are_scipys(traits):
    a, level = (grid.ravel() for grid in np.meshgrid([0.5, 1, 3.5, 28, 2500, 1e5], [1e-12, 1e-6, 1e-3, 0.05, 0.25]))
    expected = np.log(betaincinv(a, traits / 2, level))
    np.testing.assert_allclose(log_beta_quantile(a, traits / 2, level), expected, rtol=1e-7)
