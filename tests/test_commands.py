"""Names what a new command still lacks."""

import re

import pytest

import phylomc
from phylomc.cli.main import COMMANDS, command_named
from tests.support import ROOT

_NAMED_OTHERWISE = {"shifts": "find_shifts"}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_is_in_every_place(command):
    module = command.replace("-", "_")
    function = _NAMED_OTHERWISE.get(command, module)
    files = [f"phylomc/api/{module}.py", f"phylomc/report/views/{module}.py", f"docs/{command}.md"]
    if any(option.name == "plot" for option in command_named(command).params):
        files.append(f"phylomc/report/figures/{module}.py")
    mentions = {
        "phylomc/__init__.py": f"import {function}\\b",
        "README.md": f"docs/{command}.md",
        "docs/api.md": f"`{function}\\b",
    }
    lacking = [f"write {path}" for path in files if not (ROOT / path).exists()]
    lacking += [
        f"name it in {path}" for path, text in mentions.items() if not re.search(text, (ROOT / path).read_text())
    ]
    lacking += [f"add {function} to phylomc.__all__"] * (function not in phylomc.__all__)
    lacking += ["run make docs"] * (not (ROOT / "man" / f"phylomc-{command}.1").exists())
    assert not lacking, "; ".join(lacking)


def test_the_api_has_a_module_for_each_command_and_no_other():
    modules = {path.stem.replace("_", "-") for path in (ROOT / "phylomc" / "api").glob("[a-z]*.py")}
    assert modules == {*COMMANDS, "check-each"}, "list a new command in TASKS of phylomc/cli/main.py"
