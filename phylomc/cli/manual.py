"""Writes the manual pages from the commands: `python -m phylomc.cli.manual man`."""

import inspect
import sys
from collections.abc import Iterable
from pathlib import Path

import click

from phylomc import __version__
from phylomc.cli.main import COMMANDS, TASKS, command_named, phylomc, summary_of


def _escaped(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-")
    text = "".join(char if char.isascii() else rf"\[u{ord(char):04X}]" for char in text)
    return "\n".join(r"\&" + line if line[:1] in (".", "'") else line for line in text.split("\n"))


def _paragraphs(text: str | None) -> list[str]:
    lines = []
    for paragraph in inspect.cleandoc(text or "").split("\n\n"):
        lines += [".PP", _escaped(paragraph)]
    return lines


def _entries(entries: Iterable[tuple[str, str]]) -> list[str]:
    return [line for name, text in entries for line in (".TP", rf"\fB{_escaped(name)}\fR", _escaped(text))]


def _page(command: click.Command, name: str) -> str:
    context = click.Context(command, info_name=name, help_option_names=["-h", "--help"])
    title = name.replace(" ", "-")
    options = [parameter for parameter in command.get_params(context) if isinstance(parameter, click.Option)]
    lines = [
        f'.TH "{title.upper()}" 1 "" "phylomc {__version__}" "phylomc manual"',
        ".SH NAME",
        _escaped(f"{title} - {summary_of(command)}"),
        ".SH SYNOPSIS",
        f".B {_escaped(name)}",
        _escaped(" ".join(command.collect_usage_pieces(context))),
        ".SH DESCRIPTION",
        *_paragraphs(command.help),
        ".SH OPTIONS",
        *_entries(filter(None, (option.get_help_record(context) for option in options))),
    ]
    if command is phylomc:
        lines.append(".SH COMMANDS")
        for task, names in TASKS.items():
            lines += [f".SS {task}", *_entries((name, summary_of(command_named(name))) for name in names)]
    if command.epilog:
        _, _, *examples = command.epilog.splitlines()
        lines += [".SH EXAMPLES", ".nf", *(_escaped(example.strip()) for example in examples), ".fi"]
    related = [f"phylomc-{other}" for other in COMMANDS] if command is phylomc else ["phylomc"]
    return "\n".join([*lines, ".SH SEE ALSO", _escaped(", ".join(f"{page}(1)" for page in related)), ""])


def pages() -> dict[str, str]:
    """The text of each page, by file name."""
    of_commands = {f"phylomc-{name}.1": _page(command_named(name), f"phylomc {name}") for name in COMMANDS}
    return {"phylomc.1": _page(phylomc, "phylomc"), **of_commands}


if __name__ == "__main__":
    for file_name, page in pages().items():
        (Path(sys.argv[1]) / file_name).write_text(page, encoding="ascii")
