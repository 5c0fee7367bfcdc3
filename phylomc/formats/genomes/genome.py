"""Genome alignments in MAF, streamed block by block, and features in BED."""

from collections.abc import Iterator, Sequence

import numpy as np

from phylomc.formats.tables.spreadsheet import Row, read_rows
from phylomc.formats.text import source
from phylomc.formats.text.cells import is_number, whole_number
from phylomc.formats.text.records import Reading
from phylomc.model.alignment import Alphabet, Stretch
from phylomc.model.names import find_names, with_nearest


def is_maf(start: bytes) -> bool:
    first = next((line for line in start.splitlines() if line.strip() and not line.startswith((b"#", b"track"))), b"")
    return start.lstrip().startswith(b"##maf") or first.split()[:1] == [b"a"]


def read_maf(reading: Reading, blocks: Iterator[bytes], tips: Sequence[str], alphabet: Alphabet) -> Iterator[Stretch]:
    """The columns in which the first sequence of each block, the reference, has a base."""
    tip_of: dict[str, int | None] = {}
    ends: dict[str, int] = {}
    latest = None
    for rows in _blocks(reading, blocks):
        line, (_, name, start, _, strand, _, reference) = rows[0]
        chrom = name.partition(".")[2] or name
        if strand != "+" or int(start) < ends.get(chrom, 0) or (chrom in ends and chrom != latest):
            raise reading.error("the blocks are not in order along the reference's + strand", line, "Sort the file.")
        kept = np.frombuffer(reference.encode("ascii", "replace"), np.uint8) != ord("-")
        codes = np.zeros((len(tips), kept.sum()), np.uint8)
        for line, (_, name, *_, text) in reversed(rows):
            species = name.partition(".")[0]
            if species not in tip_of:
                tip_of[species] = find_names([species], tips)[0]
            if len(text) != len(reference):
                raise reading.error("the rows of this block differ in length", line)
            if (tip := tip_of[species]) is not None:
                characters = np.frombuffer(text.encode("ascii", "replace").upper(), np.uint8)
                codes[tip] = alphabet.encoded(characters, species, reading.path, line)[kept]
        latest, ends[chrom] = chrom, int(start) + codes.shape[1]
        if codes.size:
            yield Stretch(chrom, np.arange(int(start), ends[chrom]), codes)
    strangers = [species for species, tip in tip_of.items() if tip is None]
    if len(strangers) == len(tip_of):
        raise reading.error(f"no species of the alignment is in the tree: {with_nearest(strangers, tips)}")
    if strangers:
        reading.warn(f"left out species that are not in the tree: {with_nearest(strangers, tips)}")


def _blocks(reading: Reading, blocks: Iterator[bytes]) -> Iterator[list[Row]]:
    rows: list[Row] = []
    for first, lines, _ in source.line_blocks(blocks, reading.path):
        for number, fields in enumerate(map(str.split, lines), first):
            if fields[:1] == ["s"]:
                if len(fields) != 7 or not fields[2].isdecimal() or len(fields[2]) > 15:
                    raise reading.error(
                        "an s line needs a name, a start, a size, a strand, a length and a sequence", number
                    )
                rows.append((number, fields))
            elif fields[:1] == ["a"] and rows:
                yield rows
                rows = []
    if rows:
        yield rows


def read_bed(reading: Reading) -> list[tuple[str, int, int]]:
    features: list[tuple[str, int, int]] = []
    for index, (line, cells) in enumerate(read_rows(reading, source.unpacked_blocks(reading.path))):
        start, end = (whole_number(cell) for cell in [*cells, "", ""][1:3])
        is_title = index < 3 and not features and not any(map(is_number, cells[1:]))
        if start is not None and end is not None and 0 <= start < end:
            features.append((cells[0], int(start), int(end)))
        elif not is_title and not cells[0].startswith(("track", "browser")):
            raise reading.error("a feature needs a chromosome, a start, and a larger end", line)
    if not features:
        raise reading.error("there are no features")
    return features
