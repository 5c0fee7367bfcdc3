import numpy as np
import pytest

from tests.examples import on_terminal
from tests.support import CONVERGED, DATA, ROOT, UNCONVERGED, trace_text

NOISE = np.random.default_rng(1).normal(size=400)


def test_a_prefix_gives_parameters_and_topology_per_run_and_combined(cli_json):
    done = cli_json("ess", "testdata/mrbayes/converged")
    assert list(done.json) == ["phylomc", "schema", "command", "options", "inputs", "warnings", "tables"]
    rows = done.rows("ess", quantity="topology", method="frechet")
    names = ["testdata/mrbayes/converged.run1", "testdata/mrbayes/converged.run2", "combined"]
    assert [(row["chain"], row["samples"]) for row in rows] == list(zip(names, [751, 751, 1502], strict=True))
    assert done.json["inputs"][1]["burnin_generation"] == 150_000


def test_traces_and_trees_logged_at_different_intervals(cli_json):
    done = cli_json("ess", DATA / "beast" / "beast2", "-b", "50000gen")
    assert done.row("ess", quantity="posterior")["samples"] == 301
    assert done.row("ess", method="frechet")["samples"] == 151
    assert done.json["inputs"][1]["rooted"]


def test_methods_and_column_patterns(cli_json):
    done = cli_json(
        "ess", CONVERGED + ".run1", "-m", "all", "--include", "pi(?)", "--include", "top*", "--exclude", "*(T)"
    )
    assert len(done.rows("ess")) == 3 * 5 + 10


def test_fail_below(cli, write):
    cli("ess", CONVERGED, "--fail-below", 200)
    assert "does not reach 200" in cli("ess", UNCONVERGED, "--fail-below", 200, status=1).err
    cli("ess", write(trace_text({"x": NOISE, "fixed": NOISE * 0})), "--fail-below", 100)
    cli(
        "ess",
        write(trace_text({"x": NOISE, "posterior": np.append(NOISE[1:], -np.inf)})),
        "--fail-below",
        100,
        status=1,
    )


def test_runs_on_other_taxa_are_not_combined(cli_json):
    done = cli_json("ess", CONVERGED + ".run1.t", UNCONVERGED + ".run1.t")
    assert done.rows("ess", chain="combined") == []
    assert "taxa differ" in done.err


def test_the_terminal_marks_low_values_and_tells_of_burnin_and_splits():
    screen = on_terminal("phylomc ess testdata/mrbayes/unconverged", ROOT, NO_COLOR="")
    assert "\x1b[1;31m" in screen
    assert "dropped 50 of 201 trees as burn-in (before generation 1,000); unrooted (splits)" in screen


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_names_stay_text_and_figures_are_reproducible(suffix, cli, write, tmp_path):
    path = write(trace_text({"[bold]er[1]": NOISE, r"$\frac$": NOISE[::-1], "=cmd": -NOISE, "nan": NOISE * np.nan}))
    plots = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    assert "[bold]er[1]" in cli("ess", path, "--format", "table", "--plot", plots[0]).out
    assert "\t'=cmd\t" in cli("ess", path, "--plot", plots[1]).out
    assert plots[0].read_bytes() == plots[1].read_bytes()
    assert plots[0].stat().st_size > 5000
