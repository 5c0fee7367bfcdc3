"""`stability` and `calibrate`."""

import numpy as np
import pytest

import phylomc
from phylomc.convergence.trees.known_target import known_target
from phylomc.convergence.trees.stability import block_weights, stability_rows
from phylomc.model.chain import Chain
from tests.convergence import twins
from tests.support import CONVERGED, DATA, named_splits, random_tree, read, sample_of, sticky_trees


def test_stability_equals_resampling_the_trees_themselves():
    trees = sticky_trees(np.random.default_rng(1), 100, 12)
    x, rng, slow = twins.split_matrix(trees), np.random.default_rng([7, 100]), []
    topology = np.unique(x, axis=0, return_inverse=True)[1]
    for _ in range(30):
        drawn = np.concatenate([np.arange(start, start + 10) for start in rng.integers(91, size=10)])
        both = np.array([x.mean(axis=0), x[drawn].mean(axis=0)])
        counts = [np.bincount(t, minlength=100) / 100 for t in (topology, topology[drawn])]
        asdsf = both[:, both.max(axis=0) >= 0.105].std(axis=0, ddof=1).mean()
        slow.append([asdsf, np.linalg.norm(counts[0] - counts[1]), ((both[0] > 0.505) != (both[1] > 0.505)).sum()])
    rows = stability_rows("run", sample_of(trees), 30, [0.505], 0.105, 7)
    np.testing.assert_allclose(
        [[row.q05, row.median, row.q95] for row in rows], np.quantile(slow, [0.05, 0.5, 0.95], axis=0).T
    )
    assert block_weights(rng, 110).sum() == 110


def test_errors_shrink_as_the_run_grows():
    rows = [row for row in phylomc.stability(CONVERGED + ".run1.t")["stability"].rows() if row["measure"] == "asdsf"]
    assert rows[-1]["median"] == pytest.approx(
        rows[0]["median"] * (rows[0]["samples"] / rows[-1]["samples"]) ** 0.5, rel=0.4
    )


@pytest.mark.parametrize("path", [CONVERGED + ".run1.t", DATA / "beast" / "beast2.trees"])
def test_the_target_has_the_nni_neighbours_and_chains_sample_it(path):
    target = known_target(read(path).chains[0].trees, 40)
    sets = named_splits(target.trees)
    for index, one in enumerate(sets):
        assert target.neighbours[index].tolist() == [
            other for other, splits in enumerate(sets) if len(one ^ splits) == 2
        ]
    states = target.chain(np.random.default_rng(1), 40_000, 31)
    assert len(states) == 40_000
    np.testing.assert_allclose(np.bincount(states) / 40_000, target.probabilities, atol=0.015)


def test_calibration_tells_good_from_bad():
    result = phylomc.calibrate(CONVERGED + ".trprobs", method="frechet", generations=[1000, 200_000], chains=60)
    itmce = {
        (r["method"], r["generations"]): r["median_itmce"]
        for r in result["calibration"].rows()
        if r["target"] == "split"
    }
    assert itmce["fixed-n", 1000] > 3
    assert itmce["frechet", 1000] < 1.1
    assert itmce["frechet", 200_000] == pytest.approx(1, abs=0.15)
    assert ("runs-20", 1000) in itmce and ("log-posterior", 1000) in itmce


def test_a_posterior_with_no_neighbours_is_refused():
    rng = np.random.default_rng(1)
    with pytest.raises(phylomc.InputError, match="NNI"):
        phylomc.calibrate(Chain("run", trees=sample_of([random_tree(rng, 30) for _ in range(40)])))
