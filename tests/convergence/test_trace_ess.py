import numpy as np
import pytest

import phylomc
from phylomc.convergence.traces import series, trace_ess
from tests.convergence import twins
from tests.support import CONVERGED, DATA, UNCONVERGED, autoregressive, program_values, trace_text


@pytest.mark.parametrize("seed", range(25))
def test_estimators_equal_their_twins(seed):
    rng = np.random.default_rng(seed)
    x = autoregressive(rng, int(rng.integers(40, 400)), rng.uniform(0, 0.95)) * 3 + 100
    estimate = trace_ess.tracer_estimate(x)
    assert (estimate.ess, estimate.sem) == pytest.approx(twins.tracer(x))
    assert trace_ess.coda_ess(x) == pytest.approx(twins.coda(x))
    slow = twins.batch_means(x)
    assert trace_ess.batch_means_ess(x) == pytest.approx(slow if slow > 0 else np.nan, nan_ok=True)


@pytest.mark.parametrize("method", trace_ess.ESTIMATORS)
def test_estimators_find_the_true_ess_on_any_scale(method):
    x = autoregressive(np.random.default_rng(1), 200_000, 0.6)
    ess = trace_ess.ESTIMATORS[method](x)
    # The indicator of a 5% tail of this chain has an autocorrelation time of 2.24.
    assert ess == pytest.approx(200_000 / (2.24 if method == "tail" else 4), rel=0.2 if "batch" in method else 0.06)
    for scale in (1e-200, 1e200):
        assert trace_ess.ESTIMATORS[method](x * scale) == pytest.approx(ess, rel=1e-6)


def test_a_sticky_chain_is_not_flattered_and_the_note_has_tracers_figure(write):
    x = np.linspace(0, 5, 12_000) + np.random.default_rng(1).normal(size=12_000)
    (row,) = phylomc.ess(write(trace_text({"x": x})), burnin=0)["ess"].rows()
    assert row["ess"] == pytest.approx(twins.tracer(x)[0])
    assert row["note"].endswith(f"gives {twins.tracer(x, 2000)[0]:.1f}")


def test_hpd_is_the_shortest_interval():
    assert series.Location.of(np.array([*range(19), 100.0])) == (13.55, 9.5, 0, 18)
    assert series.Location.of(np.array([-100.0, *range(19)])) == (3.55, 8.5, 0, 18)


@pytest.mark.parametrize("prefix", [CONVERGED, UNCONVERGED])
def test_values_of_sump_in_mrbayes_3_2_7a(prefix):
    result = phylomc.ess(prefix, exclude="topology")
    for name, theirs in program_values(prefix + ".pstat", skip=1).items():
        *runs, _ = (row["ess"] for row in result["ess"].rows() if row["quantity"] == name)
        assert (min(runs), np.mean(runs)) == pytest.approx((float(theirs["minESS"]), float(theirs["avgESS"])), rel=1e-5)
        *_, pooled = (row for row in result["summary"].rows() if row["quantity"] == name)
        assert (pooled["mean"], pooled["sd"] ** 2) == pytest.approx(
            (float(theirs["Mean"]), float(theirs["Variance"])), rel=1e-5
        )


def test_values_of_loganalyser_in_beast_1_10_4():
    result = phylomc.ess(DATA / "beast" / "beast1.log", burnin="50000gen")
    theirs = program_values(DATA / "beast" / "beast1.loganalyser.tsv")
    for ess, summary in zip(result["ess"].rows(), result["summary"].rows(), strict=True):
        if ess["quantity"] != "ucld.mean":
            wanted = [float(theirs[ess["quantity"]][column]) for column in ("ESS", "mean", "hpdLower", "hpdUpper")]
            found = [ess["ess"], summary["mean"], summary["hpd_lower"], summary["hpd_upper"]]
            assert found == pytest.approx(wanted, rel=1e-4, abs=1e-4)


def test_values_of_coda_0_19_4():
    theirs = program_values(CONVERGED + ".run1.coda.tsv")
    ours = phylomc.ess(CONVERGED + ".run1.p", method="coda")["ess"]
    assert ours["ess"] == pytest.approx([float(theirs[name]["ess"]) for name in ours["quantity"]])


def test_columns_with_no_ess_keep_their_rows(write):
    x = np.random.default_rng(1).normal(size=20)
    columns = {"fixed": 1 + x * 1e-15, "zero": x * 0, "turns": np.append(x[1:], -np.inf), "prior_only": x * np.nan}
    table = phylomc.ess(write(trace_text(columns)), burnin=0)["ess"]
    assert np.isnan(table["ess"]).all()
    assert table["note"] == ["constant", "constant", "not finite", "not finite: never a number"]
    assert phylomc.ess(write(trace_text({"x": x[:7]})), burnin=0)["ess"]["note"] == ["fewer than 8 samples"]
