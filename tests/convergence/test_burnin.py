import math

import numpy as np
import pytest

import phylomc
from phylomc.convergence.traces import burnin_estimators as estimators
from phylomc.convergence.traces import cut_profile
from phylomc.model.chain import Chain
from phylomc.model.trace import Trace
from tests.convergence import twins
from tests.support import CONVERGED, autoregressive, program_values, random_tree, read, sample_of, sticky_trees

TIME = np.arange(1000)


def noise(seed=1, columns=None):
    return autoregressive(np.random.default_rng(seed), len(TIME), 0.6, columns)


def analysed(columns, **options):
    values = np.array(list(columns.values()), float)
    return phylomc.burnin(Chain("run", Trace("run", tuple(columns), values, 10 * TIME[: values.shape[1]])), **options)


def recommended(**columns):
    return next(analysed(columns)["burnin"].rows())


@pytest.mark.parametrize("seed", range(6))
def test_the_cut_profile_equals_the_estimator_after_each_cut(seed, monkeypatch):
    monkeypatch.setattr(cut_profile, "_MOST_VALUES", 5000)
    rng = np.random.default_rng(seed)
    n = int(rng.integers(30, 900))
    x = autoregressive(rng, n, 0.8) + [0, 5 * TIME[:n] / n, 1e9 * np.exp(-TIME[:n])][seed % 3]
    profile = cut_profile.cut_profile(x)
    np.testing.assert_allclose(
        np.column_stack([profile.ess, profile.sem]), [twins.tracer(x[cut:]) for cut in profile.cuts], rtol=1e-6
    )


def test_heidelberger_welch_follows_the_definition_and_rejects_a_huge_statistic():
    x = noise() - 5000 * np.exp(-TIME / 5)
    (cut,) = estimators.heidelberger_welch(x[None], 0.05)
    kept = x[100:]
    assert cut.samples == 100
    assert cut.statistic == pytest.approx(
        (np.cumsum(kept - kept.mean()) ** 2).sum() / (900**2 * twins.spectrum(x[499:]))
    )


def test_cramer_von_mises_points_of_anderson_and_darling():
    points = [estimators.cramer_von_mises_point(level) for level in (0.1, 0.0500001, 0.01)]
    assert points == pytest.approx([0.34730, 0.46136, 0.74346], abs=1e-5)


def test_values_of_coda_0_19_4():
    theirs = program_values(CONVERGED + ".run1.coda.tsv")
    trace = read(CONVERGED + ".run1.p", burnin=0.25).chains[0].trace
    assert estimators.geweke_z(trace.values) == pytest.approx([float(theirs[name]["geweke"]) for name in trace.names])
    result = phylomc.burnin(CONVERGED + ".run1.p", burnin=0.25)
    burnins = [row["burnin_samples"] for row in result["estimates"].rows() if row["method"] == "raftery-lewis"]
    lengths = [row["value"] for row in result["run_length"].rows() if row["test"] == "raftery-lewis"]
    assert burnins == [int(theirs[name]["raftery_burnin"]) for name in trace.names]
    assert lengths == [int(theirs[name]["raftery_length"]) for name in trace.names]


@pytest.mark.parametrize(
    ("fault", "least", "most"),
    [
        (0, 0, 50),
        (30 * np.exp(-TIME / 30), 80, 200),
        (3000 * np.exp(-TIME / 3), 15, 60),
        (np.where(TIME < 7, -np.inf, 0), 7, 50),
    ],
)
def test_a_transient_in_one_column_of_many_is_cut(fault, least, most):
    row = recommended(faulty=noise() + fault, **{f"x{i}": x for i, x in enumerate(noise(2, 40))})
    assert row["converged"] and least <= row["burnin_samples"] <= most
    assert row["burnin_generation"] == 10 * row["burnin_samples"]
    assert not least or row["limiting_quantity"] == "faulty"


@pytest.mark.parametrize("fault", [TIME / 200, 3.0 * (TIME > 700), 4.0 * (TIME > 930), np.where(TIME > 800, np.inf, 0)])
def test_what_never_settles_has_no_burnin(fault):
    row = recommended(good=noise(2), faulty=noise() + fault)
    assert (row["converged"], row["burnin_samples"], row["limiting_quantity"]) == (False, None, "faulty")


@pytest.mark.parametrize("seed", range(5))
def test_harmless_columns_do_not_decide_the_verdict(seed):
    rng = np.random.default_rng(seed)
    row = recommended(
        x=noise(seed), fixed=TIME * 0 + 3,
        likelihood=TIME * np.nan, indicator=TIME > 900, skewed=np.exp(2 * noise(seed + 9)),
        count=rng.poisson(0.02, 1000) * 2,
        at_times_undefined=np.where(TIME % 90 == 5, np.nan, noise(7)),
    )  # fmt: skip
    assert row["converged"]


@pytest.mark.parametrize("n", [1, 2, 7, 8, 20, 21, 49])
def test_very_short_chains_get_a_note_and_no_verdict(n):
    (row,) = analysed({"x": noise()[:n], "y": TIME[:n] == 0})["burnin"].rows()
    assert row["converged"] is None and "too short" in row["note"]


@pytest.mark.parametrize("decisive", [False, True])
def test_the_topology_can_limit_the_burnin(decisive):
    rng = np.random.default_rng(1)
    settled = sticky_trees(rng, 800, 15, stay=1 if decisive else 0.3)
    trees = sample_of([random_tree(rng, 15) for _ in range(200)] + settled)
    (row,) = phylomc.burnin(Chain("run", trees=trees))["burnin"].rows()
    assert row["converged"] and 190 <= row["burnin_samples"] <= 300 and row["limiting_quantity"] == "topology"


def test_failed_run_length_tests_say_how_long_to_run():
    x = noise() + 0.5
    reference = Chain("long", Trace("long", ("x",), x[None] + 1, TIME))
    rows = {
        row["test"]: row
        for row in analysed({"x": x}, burnin=200, min_ess=1000, reference=reference)["run_length"].rows()
    }
    ess, sem = twins.tracer(x[200:])
    assert rows["sample-size"]["needed_generations"] == math.ceil(2000 + 8000 * 1000 / ess)
    assert rows["stability"]["needed_generations"] == math.ceil(2000 + 8000 * (sem / x[200:].mean() / 0.05) ** 2)
    assert rows["true-mean"]["value"] == pytest.approx(x[500:].mean() + 1 - x[200:].mean())
    assert [row["passed"] for row in rows.values()] == [False] * 4
