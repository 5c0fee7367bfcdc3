import numpy as np
import pytest

import phylomc
from phylomc import choices
from phylomc.convergence.trees import tree_ess
from phylomc.convergence.trees.distances import TreeDistances
from phylomc.convergence.trees.tree_ess import TreeEss
from phylomc.parallel import Workers
from tests.convergence import twins
from tests.support import UNCONVERGED, random_tree, read, sample_of, sticky_trees


def chain(seed):
    rng = np.random.default_rng(seed)
    return sticky_trees(rng, int(rng.integers(30, 120)), int(rng.integers(9, 18)), rng.uniform(0.3, 0.85))


@pytest.mark.parametrize("seed", range(12))
def test_distance_kernels_equal_the_matrix(seed):
    rng = np.random.default_rng(seed)
    trees = chain(seed) if seed % 3 else [random_tree(rng, 60) for _ in range(12)]
    d, distances, n = twins.rf_matrix(trees), TreeDistances(sample_of(trees)), len(trees)
    np.testing.assert_array_equal(distances.rows(np.arange(n)), d)
    np.testing.assert_array_equal(distances.row_sums, d.sum(axis=1))
    assert all((distances.lagged(lag) == np.diag(d, lag)).all() for lag in range(1, n))
    first, second = rng.integers(n, size=(2, 50))
    np.testing.assert_array_equal(distances.pairs(first, second), d[first, second])
    assert distances.total_of_squares() == (d**2).sum()
    centred = d - d.mean(axis=1, keepdims=True)
    slow = [[row[: n - k] @ row[k:] / n for k in range(7)] for row in centred]
    np.testing.assert_allclose(distances.autocovariances(np.arange(n), 7), slow, atol=1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_measures_equal_their_twins(seed):
    trees = chain(seed)
    d = twins.rf_matrix(trees)
    pseudo = [twins.coda(row) for row in d]
    slow = [
        twins.frechet(d), np.median(pseudo), min(pseudo), twins.batch_means(twins.split_matrix(trees)),
        twins.folded_rank(d), twins.coda(d.sum(axis=1)), twins.cmds(d), twins.approximate(d), *twins.jumps(d, 1),
    ]  # fmt: skip
    measures = TreeEss(sample_of(trees), Workers(2))
    assert [measures.estimate(method).ess for method in choices.TREE_ESS_METHODS] == pytest.approx(slow)


def test_frechet_of_a_chain_that_moves_once():
    a, b = (("a", "b"), "c", ("d", "e")), (("a", "c"), "b", ("d", "e"))
    for first in (1, 5, 20, 39):
        trees = [a] * first + [b] * (40 - first)
        assert TreeEss(sample_of(trees)).estimate("frechet").ess == pytest.approx(twins.frechet(twins.rf_matrix(trees)))


def test_cmds_without_the_matrix(monkeypatch):
    monkeypatch.setattr(tree_ess, "_DENSE_UP_TO", 2)
    assert TreeEss(sample_of(chain(1))).estimate("cmds").ess == pytest.approx(twins.cmds(twins.rf_matrix(chain(1))))


def test_one_topology_has_ess_one():
    measures = TreeEss(sample_of([chain(1)[0]] * 20))
    assert {measures.estimate(method) for method in choices.TREE_ESS_METHODS} == {tree_ess.Estimate(1, "one topology")}


def test_long_chains_use_reference_trees_unless_exact(monkeypatch):
    sample = sample_of(sticky_trees(np.random.default_rng(1), 600, 15))
    whole = TreeEss(sample).estimate("median-pseudo")
    monkeypatch.setattr(tree_ess, "EXACT_UP_TO", 500)
    monkeypatch.setattr(tree_ess, "REFERENCE_TREES", 100)
    thinned = TreeEss(sample).estimate("median-pseudo")
    assert "100 evenly spread" in thinned.note
    assert thinned.ess == pytest.approx(whole.ess, rel=0.1)
    assert TreeEss(sample, exact=True).estimate("median-pseudo") == whole


def test_distances_equal_those_of_ete3():
    sample = read(UNCONVERGED + ".run1.t", lengths=True, thin=25).chains[0].trees
    trees = [phylomc.to_ete3(sample.tree(index)) for index in range(len(sample))]
    theirs = [trees[4].robinson_foulds(tree, unrooted_trees=True)[0] for tree in trees]
    assert TreeDistances(sample).row(4).tolist() == theirs


@pytest.mark.parametrize("seed", range(3))
def test_frechet_on_a_widening_grid_is_within_a_hundredth(seed, monkeypatch):
    monkeypatch.setattr(tree_ess, "EXACT_UP_TO", 1_000)
    sample = sample_of(sticky_trees(np.random.default_rng(seed), 6_000, 12, 0.995))
    on_grid, exact = (TreeEss(sample, exact=exact).estimate("frechet") for exact in (False, True))
    assert "widening grid" in on_grid.note and exact.note is None
    assert on_grid.ess == pytest.approx(exact.ess, rel=0.01) and on_grid.ess != exact.ess
