"""Tells a row of units under a header from a broken row of samples, and from the header itself."""

import re

from phylomc.formats.text.cells import MISSING, is_number, split_cells, without_trailing_blanks
from phylomc.formats.traces.layout import names_generations, separator_of

_WORD = (
    r"(?:unit|step|gen|generation|iter|iteration|state|sample|cycle|count|number|index|ratio|proportion|fraction"
    r"|prob|probability|percent|log|log10|log2|ln|nat|bit|time|year|yr|month|week|day|hour|min|sec|second|[kmg]yr"
    r"|[kmg]ya|sub|subst|substitution|mutation|change|event|site|lineage|individual|meter|metre|degree|million|per)s?"
    r"|[kmg]a|my|[kcm]?m|[km]?g|[km]?bp|s|%|°c?|unitless|dimensionless"
)
_UNIT = re.compile(rf"\([^()]*\)|\[[^\[\]]*\]|(?:1 ?/ ?|/)?(?:{_WORD})(?:[-/ *·^.]+(?:{_WORD}|\d))*\.?", re.I)
_DAMAGED_NUMBER = re.compile(r"[-+]?\.?\d(?! ?/|0\^|$)")


def is_row_of_units(line: str, header: str) -> bool:
    separator = separator_of(header)
    names, cells = (without_trailing_blanks(split_cells(text, separator)) for text in (header, line))
    given = [cell for cell in cells if cell.lower() not in MISSING]
    # 1 is the unit of a pure number, but in the first column it is a generation.
    has_values = any(cell != "1" and (is_number(cell) or _DAMAGED_NUMBER.match(cell)) for cell in given)
    if has_values or cells[:1] == ["1"] or len(cells) > len(names):
        return False
    units = sum(bool(_UNIT.fullmatch(cell)) for cell in given)
    if names_generations(header) and not names_generations(line):
        return units > 0
    # Either line could be the header, with the other a title, so it takes more to decide.
    could_be_names = names_generations(line) and not names_generations(header)
    return not could_be_names and len(names) > 1 and all(names[1:]) and 2 * units > len(given)
