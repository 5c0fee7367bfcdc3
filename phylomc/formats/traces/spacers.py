"""Empty cells that are no columns: an empty name with no value under it, and tabs doubled between values."""

from collections import Counter
from dataclasses import dataclass

from phylomc.formats.text.cells import without_trailing_blanks


@dataclass(frozen=True)
class Spacers:
    """The places in a file's rows that are empty by habit, for rows of `width` values."""

    places: tuple[int, ...]
    width: int

    def removed_from(self, cells: list[str]) -> list[str]:
        """The row's values. An empty cell counts as an absent value only if all else is in its usual place."""
        usual = without_trailing_blanks(cells, self.width + len(self.places))
        if len(usual) == self.width + len(self.places) and not any(usual[place] for place in self.places):
            return [cell for place, cell in enumerate(usual) if place not in self.places]
        return [cell for cell in cells if cell]


def without_spacers(header: list[str], rows: list[list[str]], is_tabbed: bool) -> tuple[list[str], Spacers | None]:
    """The names of the columns, and the spacers in the rows. The cells come as written, with trailing empty ones.

    Cells are given up only if they do not match as they stand, and if most rows have just one value for each name.
    """
    names, named = without_trailing_blanks(header), [name for name in header if name]
    full = [cells for cells in rows if len(cells) - cells.count("") == len(named)]
    if 2 * len(full) <= len(rows):
        return names, None
    shapes = Counter(
        (len(cells), tuple(place for place, cell in enumerate(without_trailing_blanks(cells)) if not cell))
        for cells in full
    )
    (written_width, places), _ = shapes.most_common(1)[0]
    match_as_written = len(named) + len(places) == len(names) or written_width == len(header)
    if match_as_written or (places and not is_tabbed):
        return names, None
    return named, Spacers(places, len(named)) if places else None


def is_misaligned(names: list[str], rows: list[list[str]]) -> bool:
    """Whether there are values under no name and a name over no values, so that either may be in the wrong place."""
    if all(names[1:]):  # a first column with no name has R's row names
        return False
    filled = [any(cells[column] for cells in rows if column < len(cells)) for column in range(len(names))]
    columns = set(zip(map(bool, names[1:]), filled[1:], strict=True))
    return {(False, True), (True, False)} <= columns
