"""BPP's delimitation of species: a row has the parameters of its own model, and the header those of the first model.

That is the model before the burn-in, which no row need have. Two models may also have equally many parameters.
"""

from phylomc.errors import listing
from phylomc.formats.text.records import Reading
from phylomc.formats.traces.layout import Layout

_LEADING = 3  # Gen, np, tree


def may_be_of_another_model(cells: list[str], layout: Layout) -> bool:
    """Only the model in which every node is split can be told from all others by its number of parameters."""
    return len(cells) >= _LEADING and (len(cells) != len(layout.names) or "0" in cells[_LEADING - 1])


def shared_cells(cells: list[str], layout: Layout) -> list[str] | None:
    """The row in the header's width, without its parameters. None if it is cut short: no parameter is negative."""
    last = cells[-1:] if _has_likelihood(layout) else []
    if last and not last[0].startswith("-"):
        return None
    return cells[:_LEADING] + [""] * (len(layout.names) - _LEADING - len(last)) + last


def shared_quantities(reading: Reading, layout: Layout, line: int) -> list[int]:
    parameters = range(_LEADING, len(layout.names) - _has_likelihood(layout))
    if parameters:
        skipped = listing(layout.names[column] for column in parameters)
        reading.warn(
            f"each delimitation has its own parameters, which the header need not fit: skipped {skipped}", line
        )
    return [column for column in layout.quantities if column not in parameters]


def _has_likelihood(layout: Layout) -> bool:
    return layout.names[-1].lower() == "lnl"
