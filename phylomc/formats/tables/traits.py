"""Tables of traits: one row per species."""

import re
from collections.abc import Sequence

import numpy as np

from phylomc.errors import listing
from phylomc.formats.tables.spreadsheet import Sheet, read_sheet
from phylomc.formats.text.records import Reading
from phylomc.model.names import find_names, with_nearest
from phylomc.model.traits import Traits

_ERROR_COLUMN = re.compile(r"se[_. ](.+)|(.+)[_. ]se", re.I)


def species_column(sheet: Sheet, tips: Sequence[str]) -> int:
    """The one that names the most tips."""
    return max(range(len(sheet.names)), key=lambda column: len(set(find_names(sheet.texts(column), tips)) - {None}))


def read_traits(reading: Reading, tips: Sequence[str], wanted: Sequence[str], with_errors: bool) -> Traits:
    """`size_se` or `se_size` has the standard errors of `size`."""
    sheet = read_sheet(reading)
    columns = range(len(sheet.names))
    key = species_column(sheet, tips)
    species = sheet.texts(key)
    seen: dict[str, int] = {}
    for line, name in zip(sheet.lines, species, strict=True):
        if seen.setdefault(name, line) != line or not name:
            cause = f"{name} has a row already, on line {seen[name]}" if name else "the row names no species"
            raise reading.error(cause, line, "Give each species one row, with its mean.")
    error_of = {}
    for column, name in enumerate(sheet.names):
        if (found := _ERROR_COLUMN.fullmatch(name)) and (found[1] or found[2]) in sheet.names:
            error_of[sheet.names.index(found[1] or found[2])] = column
    chosen = _chosen(sheet, wanted, [c for c in columns if c != key and sheet.names[c] and c not in error_of.values()])
    names = tuple(sheet.names[column] for column in chosen)
    if len(set(names)) < len(names):
        raise reading.error("two columns of traits have the same name", remedy="Rename one.")
    values, errors = np.array([sheet.numbers(column) for column in chosen]), None
    if with_errors:
        if lacking := [sheet.names[column] for column in chosen if column not in error_of]:
            raise reading.error(f"no standard errors for {listing(lacking)}", remedy=f"Add a column {lacking[0]}_se.")
        errors = np.array([sheet.numbers(error_of[column]) for column in chosen])
        for trait, row in np.argwhere(np.isfinite(values) & ~(errors >= 0)).tolist()[:1]:
            raise reading.error(f"the standard error of {names[trait]} is missing or negative", sheet.lines[row])
    elif error_of:
        reading.warn("the columns of standard errors are used only with --measurement-error known")
    return Traits(reading.path, tuple(species), names, values, errors)


def _chosen(sheet: Sheet, wanted: Sequence[str], candidates: list[int]) -> list[int]:
    if wanted:
        found = find_names(wanted, sheet.names)
        if unknown := [name for name, column in zip(wanted, found, strict=True) if column is None]:
            raise sheet.reading.error(f"there is no column {with_nearest(unknown, sheet.names)}")
        return list(dict.fromkeys(column for column in found if column is not None))
    chosen = list(filter(sheet.is_numeric, candidates))
    if not chosen:
        raise sheet.reading.error("no column holds numbers", remedy="Give a table of species and continuous traits.")
    if skipped := [sheet.names[column] for column in candidates if column not in chosen]:
        sheet.reading.warn(f"skipped what is text and not numbers: {listing(skipped)}")
    return chosen
