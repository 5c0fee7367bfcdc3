"""Continuous traits of species."""

from dataclasses import dataclass

from phylomc.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Traits:
    """`values[trait, species]` is NaN where it is missing. `errors`, if given, are its standard errors."""

    path: str
    species: tuple[str, ...]
    names: tuple[str, ...]
    values: Floats
    errors: Floats | None = None
