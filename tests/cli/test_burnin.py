import numpy as np
import pytest

from tests.support import CONVERGED, DATA, UNCONVERGED, named_splits, read


def test_print_gives_the_largest_number_alone(cli, cli_json):
    rows = cli_json("burnin", CONVERGED).rows("burnin")
    printed = {
        unit: cli("burnin", CONVERGED, "--print", unit).out
        for unit in ("samples", "generations", "fraction", "percent")
    }
    samples = max(row["burnin_samples"] for row in rows)
    assert samples > 0
    assert (printed["samples"], printed["generations"]) == (f"{samples}\n", f"{600 * samples}\n")
    assert int(float(printed["fraction"]) * 1001) == samples
    assert int(printed["percent"]) == -(-100 * samples // 1001)


def test_no_stationary_part_is_a_result_but_stops_a_script(cli, cli_json, tmp_path):
    trace = UNCONVERGED + ".run1.p"
    assert cli_json("burnin", trace).row("burnin")["converged"] is False
    done = cli("burnin", trace, "--print", "samples", status=1)
    assert done.out == "" and "no stationary part" in done.err
    cli("burnin", trace, "--trimmed", tmp_path / "out.p", status=1)
    assert not list(tmp_path.iterdir())


def test_auto_in_other_commands(cli_json):
    prefix = DATA / "beast" / "beast2"
    wanted = cli_json("burnin", prefix).row("burnin")
    trace, trees = cli_json("ess", prefix, "-b", "auto").json["inputs"]
    assert trace["burnin_samples"] == wanted["burnin_samples"] > 0
    assert 0 <= trees["burnin_generation"] - wanted["burnin_generation"] < 1000
    assert "first half was dropped" in cli_json("ess", UNCONVERGED, "-b", "auto").err


@pytest.mark.parametrize("prefix", [CONVERGED, DATA / "beast" / "beast1", DATA / "beast" / "beast2"])
def test_trimmed_files_read_back_as_the_samples_that_were_kept(prefix, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("phylomc.formats.text.source.BLOCK_BYTES", 5000)
    cli("burnin", prefix, "-b", "30%", "--thin", 7, "--trimmed", f"{tmp_path}/new/")
    written = read(tmp_path / "new" / str(prefix).rsplit("/", 1)[1])
    assert written.warnings == []
    for found, wanted in zip(written.chains, read(prefix, burnin="30%", thin=7).chains, strict=True):
        np.testing.assert_array_equal(found.trace.values, wanted.trace.values)
        np.testing.assert_array_equal(found.trees.generations, wanted.trees.generations)
        assert named_splits(found.trees) == named_splits(wanted.trees)


def test_trimmed_keeps_the_text_and_drops_what_was_replaced(cli, write, tmp_path):
    rows = [f"{i}\t{i % 2}\t-1.50\t((a,b),c,d);\n" for i in range(6)]
    header = "# note\nIteration\tx\tPosterior\tpsi\n"
    path = write(header + "".join(rows[:5] + rows[3:]) + "6\t1")
    cli("burnin", path, "-b", 2, "--trimmed", tmp_path / "out")
    assert (tmp_path / "out").read_text() == header + "".join(rows[2:])


def test_several_files_need_a_folder(cli, tmp_path):
    assert "folder" in cli("burnin", CONVERGED, "--trimmed", tmp_path / "one", status=2).err


@pytest.mark.parametrize("prefix", [CONVERGED, UNCONVERGED])
def test_view_and_plot(prefix, cli, tmp_path):
    screen = cli("burnin", prefix, "--format", "table", "--plot", tmp_path / "a.svg").out
    assert ("run1: drop" in screen) == (prefix == CONVERGED)
    assert "share of the chain dropped" in (tmp_path / "a.svg").read_text()
