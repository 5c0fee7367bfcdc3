"""Trees as written but without the labels of their tips, to be written again under another translate table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phylomc.formats.text.spool import Spool
from phylomc.formats.trees.stream import TreeBatch
from phylomc.model.arrays import Ints, offsets_of
from phylomc.model.origin import Origin, Origins

_TIP = b"\0"
_HEADING = re.compile(rb"""u?tree\s*\*?\s*(?:'(?:[^']|'')*'|"[^"]*"|[^\s=\[]*)((?:\[[^\]]*\]|\s)*)=?""", re.I)
_ROOTING = re.compile(rb"\[&[RU]\]\s*", re.I)


@dataclass(frozen=True, eq=False)
class Templates(Origin):
    """A tree's span has its tips, as 32-bit places in `taxa`, and then its text with a zero byte for each."""

    taxa: Sequence[str] = ()

    def trees(self, numbers: Mapping[str, int], rooted: bool) -> Iterator[bytes]:
        """Each as what follows its name in NEXUS, with these numbers for the taxa."""
        labels = np.array([b"%d" % numbers[name] for name in self.taxa], object)
        for start, stop in self.spans.tolist():
            if stop > start:
                self.text.seek(start)
                tips = np.frombuffer(self.text.read(4 * len(labels)), np.int32)
                text = self.text.read(stop - start - tips.nbytes)
                heading = _HEADING.match(text)
                before, text = (heading[1].strip(), text[heading.end() :]) if heading else (b"", text)
                opening = text.index(_TIP)
                text = _ROOTING.sub(b"", text[:opening]).lstrip() + text[opening:]
                filled = text.replace(b"%", b"%%").replace(_TIP, b"%b") % tuple(labels[tips].tolist())
                yield before + b" " * bool(before) + (b"= [&R] " if rooted else b"= [&U] ") + filled


class TemplateKeeper:
    """Every tree must have all the taxa."""

    def __init__(self, path: str, taxa: Sequence[str]) -> None:
        self._path, self._taxa, self._spool = path, taxa, Spool()
        self._sizes: list[int] = []

    def add(self, batch: TreeBatch, taxon: Ints) -> None:
        tips = taxon >= 0
        starts, stops = batch.label[tips].T
        text = np.frombuffer(batch.data.replace(_TIP, b" "), np.uint8).copy()
        text[starts] = 0
        in_label = np.zeros(len(text) + 1, np.int8)
        in_label[starts + 1] += 1
        in_label[stops] -= 1
        kept = text[np.cumsum(in_label[:-1], dtype=np.int8) == 0].tobytes()
        removed = offsets_of(stops - starts - 1)
        firsts, lasts = (at - removed[np.searchsorted(starts, at)] for at in (batch.starts, batch.ends))
        records = [
            own.tobytes() + kept[first : kept.rindex(b";", first, last) + 1].strip()
            for own, first, last in zip(taxon[tips].reshape(len(batch), -1), firsts, lasts, strict=True)
        ]
        self._spool.append(b"".join(records))
        self._sizes += map(len, records)

    def origins(self) -> Origins:
        offsets = offsets_of(np.array(self._sizes))
        spans = np.column_stack([offsets[:-1], offsets[1:]])
        return (Templates(self._path, self._spool.file, 0, spans, taxa=self._taxa),)
