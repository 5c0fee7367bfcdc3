import pytest

from phylomc.cli.main import COMMANDS, command_named, summary_of
from phylomc.cli.manual import pages
from tests.support import CONVERGED, UNCONVERGED


def test_the_list_of_commands_has_each_summary_whole(cli):
    text = " ".join(cli("--help").out.split())
    assert all(f"{name} {summary_of(command_named(name))}" in text for name in COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_an_example(name, cli):
    assert f"phylomc {name}" in cli(name, "--help").out.splitlines()[-1]


def test_an_argument_is_no_option_in_the_manual():
    assert "FILE..." not in pages()["phylomc-ess.1"].partition(".SH OPTIONS")[2]


@pytest.mark.parametrize(("typed", "meant"), [("chek", "check"), ("compare", "compare-chains"), ("ESS", "ess")])
def test_a_mistyped_command(typed, meant, cli):
    assert f"Did you mean '{meant}'?" in cli(typed, status=2).err


def test_a_mistyped_column(cli):
    trace = f"{CONVERGED}.run1.p"
    assert "'alpa' (nearest: alpha)" in cli("ess", trace, "--include", "alpa", status=3).err
    assert "'kapa' (nearest: kappa)" in cli("ess", trace, "--exclude", "kapa").err
    assert "'lnll' (nearest: LnL)" in cli("ess", trace, "--role", "lnll=density").err


def test_a_failed_check_says_where_to_look(cli):
    assert "phylomc burnin" in cli("check", UNCONVERGED, status=1).err
    assert "To see more: phylomc burnin" in cli("check", UNCONVERGED, "--format", "table", status=1).out


def test_a_star_that_the_shell_left_is_expanded(cli):
    assert cli("ess", f"{CONVERGED}.run*.p").out == cli("ess", f"{CONVERGED}.run1.p", f"{CONVERGED}.run2.p").out
    assert "no such file" in cli("ess", f"{CONVERGED}.walk*.p", status=3).err
