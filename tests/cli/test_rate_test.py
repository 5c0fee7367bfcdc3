from benchmarks.data import mapping_files
from tests.cli.test_smap_moments import run


def test_the_rate_test_rejects_only_the_model_with_no_variation(cli_json, tmp_path):
    arguments = "rate-test", *run("converged.run1"), "--thin", 5
    done = cli_json(*arguments, "-j", 1, "--plot", tmp_path / "a.png")
    assert 0.05 < done.row("test", discrepancy="dispersion")["p_value"] < 0.95
    assert done.out == cli_json(*arguments, "-j", 3).out
    mixed = mapping_files(12, 2000, 2, samples=20, prefix=tmp_path / "mixed", scales=(0.1, 0.1, 0.1, 4))
    done = cli_json("rate-test", f"{mixed}.t", "--params", f"{mixed}.p", "--alignment", f"{mixed}.fa")
    assert done.row("test", discrepancy="dispersion")["p_value"] == 0


def test_site_variance_finds_mild_variation_and_partitions_are_tested_whole(cli_json, tmp_path):
    mixed = mapping_files(12, 1000, 2, samples=30, prefix=tmp_path / "mixed", scales=(0.5, 1, 1.5))
    done = cli_json("rate-test", f"{mixed}.t", "--params", f"{mixed}.p", "--alignment", f"{mixed}.fa")
    assert done.row("test", discrepancy="site-variance")["p_value"] < 0.05
    assert cli_json("rate-test", *run("parts")).row("test", discrepancy="site-variance")["verified"]
