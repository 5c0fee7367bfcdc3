"""The model of a MrBayes run. Its trace has what was estimated, and its block what was fixed."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from phylomc.errors import InputError
from phylomc.formats.setups.mrbayes_block import Division
from phylomc.model.alignment import AMINO_ACIDS, DNA
from phylomc.model.run_model import (
    AMINO_ACID_MATRICES,
    EMPIRICAL,
    EQUAL,
    OF_THE_MATRIX,
    Aspect,
    Partition,
    RunModel,
    Unlogged,
    Value,
)
from phylomc.model.trace import Trace

_THREE_LETTERS = "ala arg asn asp cys gln glu gly his ile leu lys met phe pro ser thr trp tyr val"
_TAGGED = re.compile(r"(.*?)(?:\{([\d,]+|all)\})?", re.S)
_EFFECTIVE_LENGTHS = re.compile(r"\w*brlens|cppevents")
_RELAXED_CLOCK = re.compile(r"\w+var|n_cpp|cpprate")
_SIGNS = {
    "a codon model": r"omega.*|pi\((?!cys|gly|thr|asp|arg|ala)[acgt]{3}\)",
    "a doublet or binary model": r"pi\(([acgt]{2}|[01])\)",
    "a covarion model": r"s\((on|off)->(on|off)\)|switchrates.*",
    "autocorrelated, lognormal or mixture rates": r"rho|sigma|mixturerates.*",
    "a model with unequal symmetric frequencies": r"alpha_symdir|alpha_s",
}
# For each option, the starts of the values that can be rebuilt.
_SUPPORTED = {
    "nucmodel": ("4",),
    "rates": ("e", "g", "p", "i"),
    "coding": ("a",),
    "covarion": ("n",),
    "parsmodel": ("n",),
    "usegibbs": ("n",),
    "ratemult": ("s",),
}


def is_mrbayes(trace: Trace) -> bool:
    return any(key in ("lnl", "lnlike", "pi(a)", "r(a<->c)") for key, _, _ in _tagged(trace.names))


def _tagged(names: Sequence[str]) -> list[tuple[str, set[int] | None, str]]:
    """Each name in lower case without its tag, the partitions that it is of (None for all), and as written."""
    found = [(_TAGGED.fullmatch(name.lower()), name) for name in names]
    return [
        (tag[1], None if tag[2] in (None, "all") else set(map(int, re.findall(r"\d+", tag[2]))), name)
        for tag, name in found
        if tag
    ]


def effective_lengths(annotations: Sequence[str]) -> list[str]:
    """The annotations that have the lengths of a relaxed clock's branches, in substitutions."""
    return [name for key, _, name in _tagged(annotations) if _EFFECTIVE_LENGTHS.fullmatch(key)]


def mrbayes_model(
    trace: Trace, annotations: Sequence[str], divisions: Sequence[Division] | None, is_protein: bool
) -> RunModel:
    columns, notes = _tagged(trace.names), _tagged(annotations)
    count = max((max(numbers, default=1) for _, numbers, _ in columns + notes if numbers), default=1)
    if divisions and len(divisions) < count:  # the block of another analysis of these data
        divisions = None
    partitions, apart = [], {}
    for number in range(1, len(divisions or range(count)) + 1):
        own, own_notes = ({key: name for key, of, name in some if not of or number in of} for some in (columns, notes))
        division = divisions[number - 1] if divisions else None
        partition = _partition(own, division, is_protein)
        lengths = next(iter(effective_lengths(list(own_notes.values()))), None)
        partition = replace(partition, name=str(number), branch_rates=lengths, rates_are_lengths=True)
        if division and divisions:
            link = division.frequency_link, division.datatype, division.settings.get("statefreqpr")
            linked = [
                d.sites for d in divisions if (d.frequency_link, d.datatype, d.settings.get("statefreqpr")) == link
            ]
            partition = replace(partition, sites=division.sites, pooled_sites=np.concatenate(linked))
        partitions.append(partition)
        if reason := _unsupported(own, division, lengths):
            apart[partition.name] = reason
    if sum(key == "tl" for key, _, _ in columns) > 1:
        apart[""] = "the partitions have trees or branch lengths of their own"
    return RunModel(partitions, {name: 1 for key, _, name in columns if key in ("lnl", "lnlike")}, apart)


def _unsupported(columns: dict[str, str], division: Division | None, lengths: str | None) -> str | None:
    for kind, pattern in _SIGNS.items():
        if sign := next((name for key, name in columns.items() if re.fullmatch(pattern, key)), None):
            return f"this is {kind} (column {sign})"
    if not lengths and (sign := next(filter(_RELAXED_CLOCK.fullmatch, columns.keys() - {"pinvar"}), None)):
        return f"this is a relaxed clock (column {columns[sign]}) whose branch lengths the trees do not have"
    if division and division.datatype not in ("dna", "rna", "nucleotide", "protein"):
        return f"this is a model of {division.datatype} characters"
    for option, starts in _SUPPORTED.items():
        if division and not division.settings.get(option, starts[0]).startswith(starts):
            return f"the block sets {option}={division.settings[option]}"
    return None


def _fixed(division: Division | None, option: str) -> list[str] | None:
    found = re.fullmatch(r"f\w*\((.*)\)", division.settings.get(option, "")) if division else None
    return found[1].split(",") if found else None


def _partition(columns: dict[str, str], division: Division | None, is_protein: bool) -> Partition:
    settings = division.settings if division else {}

    def values(keys: Sequence[str], option: str, is_estimated: bool) -> Sequence[Value] | None:
        """From the trace, or else from the block."""
        if any(key in columns for key in keys):
            return [columns.get(key) or Unlogged(key) for key in keys]
        if is_estimated and (fixed := _fixed(division, option)):
            try:
                return list(map(float, fixed))
            except ValueError:
                raise InputError(
                    f"the MrBayes block has {option}={settings[option]}, which is not understood"
                ) from None
        return [Unlogged(key) for key in keys] if is_estimated else None

    def pairs(states: str) -> list[str]:
        return [f"r({a}<->{b})" for a, b in combinations(states.lower(), 2)]

    is_protein = (
        division.datatype == "protein" if division else is_protein or not {"aamodel", "pi(ala)"}.isdisjoint(columns)
    )
    nst, rates, unknown = settings.get("nst", "1"), settings.get("rates", "equal")[:1], set[Aspect]()
    if is_protein:
        matrix = (_fixed(division, "aamodelpr") or ["poisson"])[0]
        named = [float(place) for place, name in enumerate(AMINO_ACID_MATRICES) if name.startswith(matrix)][:1]
        is_mixed = settings.get("aamodelpr", "").startswith("m")
        exchange = values(pairs(AMINO_ACIDS), "aarevmatpr", matrix == "gtr") or values(["aamodel"], "", is_mixed)
        keys, has_own = [f"pi({name})" for name in _THREE_LETTERS.split()], bool(named) or is_mixed
        unknown.update(["rates"] if not (division or exchange or keys[0] in columns) else [])
        exchange = exchange or named or [0.0]
    else:
        exchange = values(pairs(DNA), "revmatpr", False) or values(["kappa"], "tratiopr", nst == "2")
        exchange = exchange or values(pairs(DNA), "revmatpr", nst != "1") or [1.0]
        keys, has_own = [f"pi({base})" for base in DNA.lower()], False

    frequencies: Sequence[Value] | str | None = values(keys, "", False)
    if not frequencies and has_own:
        frequencies = OF_THE_MATRIX
    elif not frequencies and (word := (_fixed(division, "statefreqpr") or [""])[0])[:2] in ("eq", "em"):
        frequencies = EQUAL if word.startswith("eq") else EMPIRICAL
    elif not frequencies and not (frequencies := values(keys, "statefreqpr", bool(division))):
        frequencies = EQUAL
        unknown.add("frequencies")
    shape, invariant = values(["alpha"], "shapepr", rates in "gi"), values(["pinvar"], "pinvarpr", rates in "pi")
    categories = settings.get("ngammacat", "4")
    unknown.update([] if division else ["categories"])
    return Partition(
        is_protein=is_protein,
        exchange=exchange,
        frequencies=frequencies,
        gaps_count_evenly=True,
        shape=shape[0] if shape else None,
        categories=max(1, int(categories)) if categories.isdecimal() else 4,
        invariant=invariant[0] if invariant else 0.0,
        multipliers=[columns["m"]] if "m" in columns else [],
        unknown=frozenset(unknown),
    )
