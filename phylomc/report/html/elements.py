"""Pieces of HTML. Every text passes through `escaped`."""

import base64
import hashlib
import html
import math
from collections.abc import Callable
from importlib import resources

from matplotlib.figure import Figure

from phylomc.errors import listing
from phylomc.model.table import Table
from phylomc.report.figures.style import rendered
from phylomc.report.text import readable

_DPI = 130


def escaped(value: object) -> str:
    return html.escape(readable(value))


def tag(name: str, value: object, kind: str = "") -> str:
    return f"<{name}{f' class={kind!r}' if kind else ''}>{escaped(value)}</{name}>"


def image(draw: Callable[[], Figure], description: str) -> str:
    data = base64.b64encode(rendered(draw, "png", _DPI)).decode()
    return f'<img alt="{escaped(description)}" src="data:image/png;base64,{data}">{tag("p", description, "aside")}'


def sortable_table(table: Table, name: str) -> str:
    numeric = [
        any(isinstance(v, int | float) and not isinstance(v, bool) for v in table[column]) for column in table.columns
    ]
    heads = (
        f"<th{' class=number' * is_number}><button>{escaped(column.replace('_', ' '))}</button></th>"
        for column, is_number in zip(table.columns, numeric, strict=True)
    )
    rows = (f"<tr>{''.join(map(_cell, row, row.values(), numeric))}</tr>" for row in table.rows())
    parts = f"<thead><tr>{''.join(heads)}</tr></thead><tbody>{''.join(rows)}</tbody>"
    return f'<div class="scroll"><table id="{name}">{parts}</table></div>'


def _cell(column: str, value: object, is_number: bool) -> str:
    if is_number:
        key = "NaN" if not isinstance(value, int | float) or math.isnan(value) else repr(min(max(value, -1e308), 1e308))
        return f'<td class="number" data-value="{key}">{escaped(value)}</td>'
    if isinstance(value, tuple):
        return f'<td title="{escaped(listing(value, 60))}">{escaped(listing(value, 4))}</td>'
    return tag("td", value, escaped(value) if column == "result" else "")


def document(title: str, body: str) -> str:
    """A page that may load nothing and run only its own script."""
    style, script = (resources.files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">\n<link rel="icon" href="data:,">\n'
        f"{tag('title', title)}\n<style>\n{style}</style>\n</head>\n"
        f"<body>\n{body}\n<script>{script}</script>\n</body>\n</html>\n"
    )
