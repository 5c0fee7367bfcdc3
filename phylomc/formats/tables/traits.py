"""Tables of traits: one row per species, or per individual."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from phylomc.errors import counted, listing, with_nearest
from phylomc.formats.genomes.alignments import read_text
from phylomc.formats.tables.continuous_nexus import continuous_sheet
from phylomc.formats.tables.spreadsheet import Sheet, read_sheet
from phylomc.formats.text import source
from phylomc.formats.text.records import Reading
from phylomc.model.arrays import Floats
from phylomc.model.names import find_names, loose
from phylomc.model.traits import Traits

_ERROR_COLUMN = re.compile(r"se[_. ](.+)|(.+)[_. ]se", re.I)
_IDENTIFIER = re.compile(r"(?:^|[_. ])(?:id|code|taxid|specimen|voucher|accession|catalog(?:ue)?)(?:$|[_. ])", re.I)
_MOST_CODES, _LEAST_SERIAL, _STRONG_SKEW = 10, 8, 1.5


def species_column(sheet: Sheet, tips: Sequence[str]) -> int:
    """The one that names the most tips."""
    return max(range(len(sheet.names)), key=lambda column: len(set(find_names(sheet.texts(column), tips)) - {None}))


def read_traits(
    reading: Reading, tips: Sequence[str], wanted: Sequence[str], with_errors: bool, log: Sequence[str] = ()
) -> Traits:
    """`size_se` or `se_size` has the standard errors of `size`. The traits in `log` get their natural logarithm."""
    start, blocks = source.peek(source.unpacked_blocks(reading.path), 64)
    if b"#nexus" in source.roughly_as_text(start[:64]).lower():
        sheet = continuous_sheet(reading, read_text(reading, source.text_blocks(blocks, reading.path)))
    else:
        sheet = read_sheet(reading, blocks)
    key = species_column(sheet, tips)
    sheet = _with_species(sheet, key)
    error_of = {}
    for column, name in enumerate(sheet.names):
        if (found := _ERROR_COLUMN.fullmatch(name)) and (found[1] or found[2]) in sheet.names:
            error_of[sheet.names.index(found[1] or found[2])] = column
    candidates = [c for c, name in enumerate(sheet.names) if c != key and name and c not in error_of.values()]
    chosen = _chosen(sheet, wanted, candidates)
    names = tuple(sheet.names[column] for column in chosen)
    if len(set(names)) < len(names):
        raise reading.error("two columns of traits have the same name", remedy="Rename one.")
    values = np.array([sheet.numbers(column) for column in chosen])
    if not wanted:
        _warn_of_codes(reading, names, values)
    errors = np.full(values.shape, np.nan)
    for trait, column in enumerate(chosen):
        if with_errors and column in error_of:
            errors[trait] = sheet.numbers(error_of[column])
            for row in np.flatnonzero(np.isfinite(values[trait]) & ~(errors[trait] >= 0))[:1]:
                raise reading.error(f"the standard error of {names[trait]} is missing or negative", sheet.lines[row])
    if error_of and not with_errors:
        reading.warn("the columns of standard errors are used only with --measurement-error known")
    _take_logarithms(sheet, names, values, errors, log)
    return _by_species(
        Traits(reading.path, tuple(sheet.texts(key)), names, values, errors if with_errors else None), tips, reading
    )


def _with_species(sheet: Sheet, key: int) -> Sheet:
    named = [row for row, name in enumerate(sheet.texts(key)) if name]
    if nameless := [line for line, name in zip(sheet.lines, sheet.texts(key), strict=True) if not name]:
        sheet.reading.warn(f"left out {counted(len(nameless), 'row')} with no species, the first here", nameless[0])
    return replace(sheet, lines=[sheet.lines[row] for row in named], rows=[sheet.rows[row] for row in named])


def _warn_of_codes(reading: Reading, names: Sequence[str], values: Floats) -> None:
    for name, row in zip(names, values, strict=True):
        given = row[np.isfinite(row)]
        levels = np.unique(given)
        is_whole = len(levels) > 1 and not (levels % 1).any()
        is_serial = len(levels) == len(given) >= _LEAST_SERIAL and np.ptp(levels) < 1.2 * len(levels)
        if is_whole and (is_serial or _IDENTIFIER.search(name)):
            reading.warn(f"{name} is taken as a trait, but looks like an identifier or a code; choose with --trait")
        elif is_whole and len(levels) <= min(_MOST_CODES, len(given) / 3):
            reading.warn(f"{name} is taken as a trait, but looks like codes for categories; choose with --trait")


def _take_logarithms(sheet: Sheet, names: Sequence[str], values: Floats, errors: Floats, log: Sequence[str]) -> None:
    """In place. An error becomes that of the logarithm, to first order."""
    logged = find_names(log, names)
    if unknown := [name for name, trait in zip(log, logged, strict=True) if trait is None]:
        raise sheet.reading.error(f"--log: there is no trait {with_nearest(unknown, names)}")
    for trait, (name, row) in enumerate(zip(names, values, strict=True)):
        given = row[np.isfinite(row)]
        if trait in logged:
            for at in np.flatnonzero(row <= 0)[:1]:
                raise sheet.reading.error(f"{name} is {row[at]:g}, which has no logarithm", sheet.lines[at])
            errors[trait] /= row
            values[trait] = np.log(row)
        elif len(given) and given.min() > 0 and _skewness(given) > max(_STRONG_SKEW, 2 * abs(_skewness(np.log(given)))):
            sheet.reading.warn(
                f"{name} is strongly skewed, so its largest values may pass for shifts; try --log {name}"
            )


def _skewness(values: Floats) -> float:
    deviations = values / np.abs(values).max(initial=1e-300)
    deviations -= deviations.mean()
    return float((deviations**3).mean() / max((deviations**2).mean() ** 1.5, 1e-300))


def _by_species(rows: Traits, tips: Sequence[str], reading: Reading) -> Traits:
    """Several rows of a species become their mean. Where no column has its standard error, that is from their spread,
    and for a species with one value from the spread within the others.
    """
    exact, first_spelling = (
        set(tips),
        {loose(name): name for name in [*reversed(rows.species), *set(rows.species) & set(tips)]},
    )
    keys = [name if name in exact else first_spelling[loose(name)] for name in rows.species]
    place = {name: index for index, name in enumerate(dict.fromkeys(keys))}
    species, given = np.array(list(map(place.__getitem__, keys)), int), np.isfinite(rows.values)

    def sums(by_row: Floats) -> Floats:
        return np.array([np.bincount(species, row, len(place)) for row in np.where(given, by_row, 0)], float)

    counts, errors = sums(np.ones(given.shape)), None
    if several := int((np.bincount(species) > 1).sum()):
        reading.warn(f"{counted(several, 'species has', 'species have')} several rows, and their mean is taken")
    with np.errstate(invalid="ignore", divide="ignore"):
        means = sums(rows.values) / counts
        if rows.errors is not None:
            squares, degrees = sums((rows.values - means[:, species]) ** 2), np.maximum(counts - 1, 0)
            within = np.where(degrees > 0, squares / degrees, (squares.sum(axis=1) / degrees.sum(axis=1))[:, None])
            errors = np.sqrt(sums(rows.errors**2)) / counts
            errors = np.where(np.isnan(errors), np.sqrt(within / counts), errors)
    unknown = (counts > 0) & np.isnan(0.0 if errors is None else errors)
    if lacking := [name for name, own in zip(rows.names, unknown, strict=True) if own.any()]:
        remedy = f"Add a column {lacking[0]}_se, or give a row for each individual."
        raise reading.error(f"no standard errors for {listing(lacking)}", remedy=remedy)
    return Traits(rows.path, tuple(place), rows.names, means, errors)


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
