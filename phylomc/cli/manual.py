"""Writes the manual pages from the commands: `python -m phylomc.cli.manual man`."""

import inspect
import sys
from pathlib import Path

import click

from phylomc import __version__
from phylomc.cli.main import COMMANDS, phylomc


def _escaped(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-")
    text = "".join(char if char.isascii() else rf"\[u{ord(char):04X}]" for char in text)
    return "\n".join(r"\&" + line if line[:1] in (".", "'") else line for line in text.split("\n"))


def _page(command: click.Command, name: str) -> str:
    context = click.Context(command, info_name=name, help_option_names=["-h", "--help"])
    title = name.replace(" ", "-")
    lines = [
        f'.TH "{title.upper()}" 1 "" "phylomc {__version__}" "phylomc manual"',
        ".SH NAME",
        _escaped(f"{title} - {command.get_short_help_str(200)}"),
        ".SH SYNOPSIS",
        f".B {_escaped(name)}",
        _escaped(" ".join(command.collect_usage_pieces(context))),
        ".SH DESCRIPTION",
    ]
    for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
        verbatim = paragraph.startswith("\b\n")
        lines += [".PP", ".nf", _escaped(paragraph[2:]), ".fi"] if verbatim else [".PP", _escaped(paragraph)]
    lines.append(".SH OPTIONS")
    for names, text in filter(None, (parameter.get_help_record(context) for parameter in command.get_params(context))):
        lines += [".TP", rf"\fB{_escaped(names)}\fR", _escaped(text)]
    related = [f"phylomc-{other}" for other in COMMANDS] if command is phylomc else ["phylomc"]
    return "\n".join([*lines, ".SH SEE ALSO", _escaped(", ".join(f"{page}(1)" for page in related)), ""])


def pages() -> dict[str, str]:
    """The text of each page, by file name."""
    texts = {"phylomc.1": _page(phylomc, "phylomc")}
    for name in COMMANDS:
        _, command, _ = phylomc.resolve_command(click.Context(phylomc), [name])
        assert command is not None
        texts[f"phylomc-{name}.1"] = _page(command, f"phylomc {name}")
    return texts


if __name__ == "__main__":
    for file_name, page in pages().items():
        (Path(sys.argv[1]) / file_name).write_text(page, encoding="ascii")
