"""Tables for a terminal. Everything is passed to rich as plain text, so names are never read as markup."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from io import StringIO
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from phylomc.errors import counted, listing
from phylomc.model.table import Result, Table
from phylomc.report.text import printable, readable, short_names

BAD, DOUBTFUL, GOOD, QUIET = "bold red", "yellow", "bold green", "dim"


@dataclass(frozen=True)
class Styled:
    """A line, or a cell, with a style."""

    text: str
    style: str = ""
    is_number: bool = False


@dataclass(frozen=True)
class Section:
    """A table under a title. Past `most_rows`, a line says how to get the rest of the table called `name`."""

    title: str
    table: Table
    name: str = ""
    most_rows: int | None = None
    row_style: Callable[[Mapping[str, Any]], str] | None = None
    left_out: int = 0
    header: bool = True


Part = Section | Styled | str


def whole_tables(result: Result[Any], names: Iterable[str]) -> list[Part]:
    return [Section(name, result[name]) for name in names]


def brief(
    result: Result[Any],
    name: str,
    title: str,
    most_rows: int = 20,
    order: Sequence[float] | None = None,
    row_style: Callable[[Mapping[str, Any]], str] | None = None,
) -> Section:
    """The first rows of a table, or those least in `order`, with short names and without the empty columns."""
    rows = range(len(result[name]))
    table = result[name].take((rows if order is None else sorted(rows, key=order.__getitem__))[:most_rows])
    short = short_names([item.chain for item in result.inputs if item.chain])
    columns = {}
    for column in table.columns:
        values = table[column]
        if column.startswith("chain") and values and isinstance(values[0], str):
            values = [short.get(value, value) for value in values]
        values = [listing(value, 3) if isinstance(value, tuple) else value for value in values]
        if any(readable(value) != "–" for value in values) or not values:
            columns[column] = values
    return Section(title, Table(columns), name, row_style=row_style, left_out=len(rows) - len(table))


def render(parts: Sequence[Part], width: int | None, colour: bool) -> str:
    """`width` is that of the terminal; with None, no line is wrapped."""
    file = StringIO()
    console = Console(
        file=file,
        width=width or 100_000,
        height=25,
        no_color=False,
        force_terminal=colour,
        color_system="standard" if colour else None,
    )
    for index, part in enumerate(parts):
        if isinstance(part, Section):
            if index:
                console.print()
            _print_section(console, part)
        else:
            console.print(_text(part))
    return "".join(line.rstrip(" ") + "\n" for line in file.getvalue().splitlines())


def _text(value: object) -> Text:
    return Text(printable(value.text), style=value.style) if isinstance(value, Styled) else Text(readable(value))


def _print_section(console: Console, section: Section) -> None:
    if section.title:
        console.print(Text(printable(section.title), style="bold"))
    shown = section.table.sliced(slice(section.most_rows))
    table = RichTable(
        box=box.SIMPLE_HEAD,
        show_header=section.header,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
        padding=(0, 1),
    )
    for name in shown.columns:
        numeric = any(v.is_number if isinstance(v, Styled) else isinstance(v, int | float) for v in shown[name])
        table.add_column(_text(name), justify="right" if numeric else "left", overflow="fold", no_wrap=False)
    for row in shown.rows():
        table.add_row(*map(_text, row.values()), style=section.row_style(row) if section.row_style else None)
    console.print(table)
    if hidden := len(section.table) - len(shown) + section.left_out:
        console.print(Text(f"… and {counted(hidden, 'more row')}: --table {section.name}", style=QUIET))
