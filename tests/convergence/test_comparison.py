import numpy as np
import pytest
from scipy import stats

import phylomc
from phylomc.convergence.traces import parameter_comparison
from phylomc.convergence.trees import intervals
from phylomc.model.chain import Chain
from tests.support import CONVERGED, UNCONVERGED, program_values, sample_of, splits_of, sticky_trees

AB, AC = (("a", "b"), "c", ("d", "e")), (("a", "c"), "b", ("d", "e"))


def runs(*samples):
    return [Chain(f"run{index}", trees=sample_of(trees)) for index, trees in enumerate(samples)]


def draws(seed, probability, n):
    return [AB if u < probability else AC for u in np.random.default_rng(seed).random(n)]


@pytest.mark.parametrize("prefix", [CONVERGED, UNCONVERGED])
def test_asdsf_and_msdsf_of_sumt_in_mrbayes_3_2_7a(prefix):
    deviations = [float(row["Stddev(s)"]) for row in program_values(prefix + ".tstat", skip=1).values()]
    (row,) = phylomc.compare_chains(prefix)["summary"].rows()
    assert (row["splits"], row["asdsf"], row["msdsf"]) == pytest.approx(
        (len(deviations), np.mean(deviations), max(deviations))
    )


@pytest.mark.parametrize("seed", range(4))
def test_frequencies_and_nsup_follow_the_definitions_for_unequal_runs(seed):
    rng = np.random.default_rng(seed)
    samples = [sticky_trees(rng, n, 12) for n in (40, 90, 65)]
    sets = [[splits_of(tree) for tree in trees] for trees in samples]
    frequency = {
        s: np.array([np.mean([s in one for one in run]) for run in sets]) for run in sets for s in set().union(*run)
    }
    result = phylomc.compare_chains(runs(*samples), burnin=0)
    found = {(row["split"], row["chain"]): row["frequency"] for row in result["splits"].rows()}
    assert found == pytest.approx(
        {(s, f"run{i}"): f[i] for s, f in frequency.items() if f.max() >= 0.1 for i in range(3)}
    )
    assert result["pairs"]["consensus_rf"][0] == sum((f[0] > 0.5) != (f[1] > 0.5) for f in frequency.values())
    for row in phylomc.nsup(runs(*samples), burnin=0)["splits"].rows():
        f = frequency[row["split"]]
        g = stats.chi2_contingency([f, 1 - f], lambda_=0).statistic if np.ptp(f) else 0
        assert row["nsup"] == pytest.approx(stats.chi2.ppf(0.95, 2) / g if g else np.inf)


def test_topologies_are_ranked():
    table = phylomc.compare_chains(runs([AB] * 15 + [AC] * 5, [AC] * 4 + [AB] * 6), burnin=0)["topologies"]
    assert table["topology"] == ["(c,(a,b),(d,e));"] * 2 + ["(b,(a,c),(d,e));"] * 2
    assert table["frequency"] == [0.75, 0.6, 0.25, 0.4]


def test_intervals_of_a_probability():
    f = np.array([0, 0.3, 1])
    lower, upper = intervals.probability_interval(f, 50, 0.9)
    assert (lower[1], upper[1]) == pytest.approx(stats.beta.interval(0.9, 15.5, 35.5))
    assert (lower[0], upper[2]) == (0, 1)
    wilson = np.array(intervals.probability_interval(f, 50, 0.9, "wilson"))[:, 1]
    assert wilson == pytest.approx(tuple(stats.binomtest(15, 50).proportion_ci(0.9, "wilson")))


@pytest.mark.parametrize("method", ["agresti-caffo", "jeffreys-perks"])
def test_intervals_of_a_difference_cover(method):
    a, b = np.meshgrid(np.arange(61), np.arange(201), indexing="ij")
    lower, upper = intervals.difference_interval(a / 60, 60, b / 200, 200, 0.95, method)
    for p, q in [(0.5, 0.5), (0.2, 0.6), (0.9, 0.3)]:
        chance = stats.binom.pmf(a, 60, p) * stats.binom.pmf(b, 200, q)
        assert chance[(lower <= p - q) & (p - q <= upper)].sum() == pytest.approx(0.95, abs=0.01)


def test_tests_of_parameters_reduce_to_the_classical_ones():
    rng = np.random.default_rng(1)
    a, b, c = rng.normal(0, 1, 80), rng.normal(0.4, 2, 120), rng.normal(0, 1, 50)
    t = stats.ttest_ind(a, b, equal_var=False)
    assert parameter_comparison.welch_test([a, b], np.array([80, 120])) == pytest.approx((t.statistic**2, t.pvalue))
    distance, p = parameter_comparison.worst_ks_test([a, c, b], np.array([80, 50, 120]))
    assert distance == pytest.approx(stats.ks_2samp(a, b).statistic)
    assert p == pytest.approx(stats.kstwobign.sf(distance * 48**0.5))


def test_rhat_sees_shifts_scales_and_trends():
    x = np.random.default_rng(1).normal(size=(2, 4000))
    assert parameter_comparison.rhat(x) < 1.002
    for faulty in (x + np.array([[0], [0.5]]), x * np.array([[1], [2]]), x + np.linspace(0, 1, 4000)):
        assert parameter_comparison.rhat(faulty) > 1.02
    assert parameter_comparison.psrf(np.array([[1.0, 3], [3, 5]])) == pytest.approx((0.5 + 1.5 * 2 / 2) ** 0.5)


@pytest.mark.parametrize(
    ("a", "b", "diagnosis"),
    [
        (draws(1, 0.5, 600), draws(2, 0.8, 600), "different modes"),
        (draws(1, 0.5, 600), draws(2, 0.5, 600), "runs agree"),
        (draws(1, 0.5, 30), draws(2, 0.6, 30), "run longer"),
        ([AB] * 50, [AB] * 50, "runs agree"),
        ([AB] * 50, [AC] * 50, "different modes"),
        ([AB] * 50, draws(2, 0.5, 600), "different modes"),
        ([AB, AC], [AC, AC], "run longer"),
        ([("a", "b", "c")] * 20, [("a", "b", "c")] * 20, "no informative split"),
    ],
)
def test_diagnosis(a, b, diagnosis):
    assert phylomc.nsup(runs(a, b), burnin=0)["nsup"]["diagnosis"] == [diagnosis]
