"""Aligned sequences, and what their characters stand for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from phylomc.errors import InputError
from phylomc.model.arrays import Bytes, Floats, Ints
from phylomc.parallel import cached_property

DNA = "ACGT"
AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
_IUPAC = dict(zip("URYSWKMBDHV", "T AG CT CG AT GT AC CGT AGT ACT ACG".split(), strict=True)) | {"N": DNA, "X": DNA}  # noqa: SIM905
_PROTEIN_CODES = {"B": "DN", "Z": "EQ", "J": "IL", "X": AMINO_ACIDS, "*": AMINO_ACIDS}
MISSING = 0


@dataclass(frozen=True, eq=False)
class Alignment:
    """`characters[sequence, site]` is upper-case ASCII, or a byte from 128 on that `sets` spells out."""

    path: str
    names: tuple[str, ...]
    characters: Bytes
    lines: Sequence[int | None]
    sets: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Stretch:
    """Columns of an alignment, as codes by tip, at these increasing positions of a reference."""

    chrom: str
    positions: Ints
    codes: Bytes


@dataclass(frozen=True)
class Alphabet:
    """Code 0 is missing data, codes 1 … are the states in order, and further codes are ambiguous."""

    states: str
    sets: tuple[tuple[int, str], ...] = ()

    @cached_property
    def _meanings(self) -> dict[int, str]:
        known = {"".join(sorted(DNA)): _IUPAC, "".join(sorted(AMINO_ACIDS)): _PROTEIN_CODES}.get(
            "".join(sorted(self.states)), {}
        )
        meanings = {ord(c): states for c, states in (dict.fromkeys("-?.~", self.states) | known).items()}
        spelled = {byte: "".join(known.get(c, c) for c in text) for byte, text in self.sets}
        return (
            meanings
            | {ord(c): c for c in self.states}
            | {b: s for b, s in spelled.items() if set(s) <= set(self.states)}
        )

    @cached_property
    def _distinct(self) -> list[frozenset[str]]:
        return list(dict.fromkeys(map(frozenset, [self.states, *self.states, *self._meanings.values()])))

    @cached_property
    def vectors(self) -> Floats:
        """For each code, 1 for the states that it allows."""
        return np.array([[state in allowed for state in self.states] for allowed in self._distinct], float)

    @cached_property
    def _code_of(self) -> Bytes:
        table = np.full(256, 255, np.uint8)
        table[list(self._meanings)] = [self._distinct.index(frozenset(states)) for states in self._meanings.values()]
        return table

    def encoded(self, characters: Bytes, name: str, path: str, line: int | None) -> Bytes:
        codes = self._code_of[characters]
        if len(codes) and codes.max() == 255:
            site = int(np.argmax(codes))
            found = dict(self.sets).get(int(characters[site]), chr(characters[site]))
            cause = (
                f"{name} has the unknown character {found!r} at site {site + 1:,}; the model's states are {self.states}"
            )
            raise InputError(cause, path, line, "Correct it, or give a model for this kind of data.")
        return codes


def site_patterns(codes: Bytes) -> tuple[Bytes, Ints]:
    """The distinct columns, and which of them each site has."""
    columns = np.ascontiguousarray(codes.T)
    _, first, pattern = np.unique(columns.view(f"V{len(codes)}")[:, 0], return_index=True, return_inverse=True)
    return np.ascontiguousarray(codes[:, first]), pattern
