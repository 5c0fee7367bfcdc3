"""The model of a BEAST or RevBayes run, from the names of its trace's columns alone."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from phylomc.errors import InputError, listing
from phylomc.formats.setups.nexus_sets import SiteSets
from phylomc.model.arrays import Ints
from phylomc.model.run_model import EQUAL, Aspect, Partition, RunModel, Unlogged, Value
from phylomc.model.trace import Trace

PAIRS, BASES = ("ac", "ag", "at", "cg", "ct", "gt"), "acgt"
# BEAST 1 has a partition's name in front, and BEAST 2 behind.
_BEFORE, _BEHIND = r"(?:(?P<before>.+?)\.)??", r"(?:\.(?:[sct]:)?(?P<behind>.+?))??"


def _either(first: str, second: str, end: str = "") -> re.Pattern[str]:
    return re.compile(rf"{_BEFORE}(?:{first})|(?:{second}){_BEHIND}{end}")


_ROLES = {
    **{
        pair: _either(rf"(?:gtr\.)?(?:rates\.)?(?:rate)?{pair}|(?:gtr\.)?rates\.?{i}|er\[{i}\]", f"rate{pair}")
        for i, pair in enumerate(PAIRS, 1)
    },
    **{base: _either(rf"frequencies\.?{i}|pi\[{i}\]", "freqparameter", rf"\.?{i}") for i, base in enumerate(BASES, 1)},
    **{name: _either(rf"(?:hky\.|tn93\.)?{name}", name) for name in ("kappa", "kappa1", "kappa2")},
    "alpha": _either(r"(?:sitemodel\.)?alpha|gammashape", "gammashape"),
    "pinvar": _either(r"(?:sitemodel\.)?(?:pinvar|p_?inv)|proportioninvariant", "proportioninvariant"),
    "clock": _either(r"clock[._]?rate", "clockrate"),
    "multiplier": _either("mu|mutationrate", "mutationrate"),
    "likelihood": _either("treelikelihood", "treelikelihood"),
}
ROLES = [role for role in _ROLES if role not in ("kappa1", "kappa2")]
# A script of RevBayes names its own variables. These are the other usual names, such as `sf[1]` and `alpha_cytb`.
_OF_A_GENE = r"(?:_(?!morph|prior|hp|indicator)[a-z0-9]+)?"
_IN_REVBAYES = {
    **{pair: rf"er{_OF_A_GENE}\[{i}\]" for i, pair in enumerate(PAIRS, 1)},
    **{base: rf"(?:pi|sf){_OF_A_GENE}\[{i}\]" for i, base in enumerate(BASES, 1)},
    "kappa": f"kappa{_OF_A_GENE}",
    "alpha": f"alpha{_OF_A_GENE}|gamma_shape",
    "pinvar": f"(?:pinvar|p_?inv){_OF_A_GENE}",
    "clock": "branch_rates?",
}
_SITE_RATE = re.compile(rf"(?:gamma_rates|site_rates|sr){_OF_A_GENE}\[(\d{{1,2}})\]")
_RATE_TAG = re.compile(rf"{_BEFORE}rate|(?:rel_)?branch_rates?", re.I)
_OF_A_TRAIT = re.compile(
    r"(.+?)\.(?:nonzerorates|(?<!gtr\.)rates7|indicators.*|rates\.(?!rate[acgt]{2}$)\D.*|root\.frequencies.*|precision.*)"
)
_RELAXED_CLOCK = re.compile(r"(?:.*\.)?(?:uc[legG]d|orc|localclock).*|(?:rel_)?branch_rates?\[1\]")
_SIGNS = {
    "a codon model": r"(?:.*\.)?omega(?:\..*)?",
    "a model that changes by bModelTest": r"bmt_.*",
    "a covarion model": r"bcov_.*|switchrates.*",
    "a partitioned model of RevBayes": r"(?:er|pi|sf)\[\d+\]\[\d+\]|(?:alpha|kappa)\[2\]",
    "a model of other states than nucleotides": rf"(?:pi|sf){_OF_A_GENE}\[5\]|freqparameter.*\.20",
}


def traits_of(trace: Trace) -> set[str]:
    """The names, in lower case, of the traits that BEAST 1 modelled beside the sequences."""
    found = (_OF_A_TRAIT.fullmatch(name.lower()) for name in trace.names)
    return {trait[1] for trait in found if trait}


def rate_tags(annotations: Sequence[str]) -> list[str]:
    return list(filter(_RATE_TAG.fullmatch, annotations))


def _by_role(trace: Trace) -> dict[str, dict[str, str]]:
    """For each role, its columns by the partition that they are named after."""
    found: dict[str, dict[str, str]] = {role: {} for role in _ROLES}
    for name in trace.names:
        for role, pattern in _ROLES.items():
            if match := pattern.fullmatch(name.lower()):
                found[role][match["before"] or match["behind"] or ""] = name
    return found


def model_of_columns(
    trace: Trace, annotations: Sequence[str], sets: SiteSets | None, given: Mapping[str, str]
) -> RunModel:
    """`sets` may say which sites the partitions have. `given` has the columns that the user chose for roles."""
    is_revbayes, traits, everything = "Likelihood" in trace.names, traits_of(trace), _by_role(trace)
    columns = {role: {of: name for of, name in own.items() if of not in traits} for role, own in everything.items()}
    if is_revbayes:  # where `mu` is mostly a rate of extinction
        columns["multiplier"] = {}
        for role, pattern in _IN_REVBAYES.items():
            usual = [name for name in trace.names if re.fullmatch(pattern, name.lower())]
            if len(usual) > 1 and not columns[role] and role not in given:
                raise _several_for(role, usual, trace)
            columns[role] = columns[role] or ({"": usual[0]} if usual else {})
    columns |= {role: {"": name} for role, name in given.items()}
    by_site = [role for role in _ROLES if role not in ("clock", "likelihood")]
    fullest = max((columns[role] for role in ["likelihood", *by_site]), key=len)
    more = [of for role in by_site for of in columns[role] if of] if fullest is not columns["likelihood"] else []
    names = [of for of in dict.fromkeys([*fullest, *more]) if of] if len(fullest) > 1 else []
    names = [of for of in names if not any(other.startswith(f"{of}.cp") for other in names)]
    tags = {(_RATE_TAG.fullmatch(tag) or {"before": ""})["before"] or "": tag for tag in rate_tags(annotations)}
    tags = {of.lower(): tag for of, tag in tags.items() if of.lower() not in traits}
    vector = next((name[:-3] for name in trace.names if re.fullmatch(r"(?:rel_)?branch_rates?\[1\]", name)), None)

    partitions = []
    for name in names if len(names) > 1 else [""]:
        partition = _partition(trace, name, {role: _own(own, name) for role, own in columns.items()}, _own(tags, name))
        if vector and "index" in annotations and not tags:
            clock = partition.clock if vector.startswith("rel_") else 1.0
            partition = replace(partition, branch_rates="index", rates_by_index=vector, clock=clock)
        if site_rates := [int(found[1]) for found in map(_SITE_RATE.fullmatch, trace.names) if found]:
            partition = replace(partition, categories=max(1, *site_rates))
        likelihood = columns["likelihood"].get(name) if name else None
        sites = _sites(name, sets) if sets and name else None
        partitions.append(replace(partition, sites=sites, likelihood=likelihood, by_medians=not is_revbayes))

    apart: dict[str, str] = {}
    for kind, pattern in _SIGNS.items():
        if sign := next((name for name in trace.names if re.fullmatch(pattern, name.lower())), None):
            apart |= {partition.name: f"this is {kind} (column {sign})" for partition in partitions}
    own = list(columns["likelihood"].values())
    total = [name for name in trace.names if name.lower() == "likelihood"]
    of_traits = [name for of, name in everything["likelihood"].items() if of in traits]
    if "likelihood" in given or (len(own) == len(partitions) and (traits or not total)):
        return RunModel(partitions, dict.fromkeys(own, 1), apart)
    comparable = total and len(of_traits) == len(traits)
    return RunModel(partitions, dict.fromkeys(total, 1) | dict.fromkeys(of_traits, -1) if comparable else {}, apart)


def relaxed_clock(trace: Trace) -> str | None:
    """A column that shows the sequences to have had one."""
    traits = tuple(f"{trait}." for trait in traits_of(trace))
    return next(
        (n for n in trace.names if _RELAXED_CLOCK.fullmatch(n.lower()) and not n.lower().startswith(traits)), None
    )


def _own(named: Mapping[str, str], partition: str) -> list[str]:
    """A partition's own, or else what it may share with others."""
    for of in (partition, partition.rpartition(".")[0], ""):
        if partition and of in named:
            return [named[of]]
    return list(named.values())


def _several_for(role: str, names: Sequence[str], trace: Trace) -> InputError:
    remedy = f"Choose with --column {role}=NAME, or give the run's XML with --setup."
    return InputError(f"{listing(names)} could each be {role}", trace.path, remedy=remedy)


def _partition(trace: Trace, name: str, columns: Mapping[str, list[str]], tags: list[str]) -> Partition:
    def one(role: str) -> str | None:
        if len(columns[role]) > 1 and not name:
            raise _several_for(role, columns[role], trace)
        return columns[role][0] if len(columns[role]) == 1 else None

    def several(roles: Sequence[str], most_fixed: int) -> list[Value] | None:
        found = list(map(one, roles))
        fixed = found.count(None) <= most_fixed
        return (
            [own or (1.0 if fixed else Unlogged(role)) for own, role in zip(found, roles, strict=True)]
            if any(found)
            else None
        )

    exchange = several(["kappa"], 0) or several(["kappa1", "kappa2"], 0) or several(PAIRS, 1)
    frequencies, multiplier = several(BASES, 0), one("multiplier")
    unknown: set[Aspect] = {"categories", "ambiguities", "medians"}
    unknown.update(["rates"] if not exchange else [], ["frequencies"] if not frequencies else [])
    unknown.update(["clock"] if len(tags or columns["clock"]) != 1 or "Likelihood" in trace.names else [])
    return Partition(
        name=name,
        exchange=exchange or [1.0],
        frequencies=frequencies or EQUAL,
        shape=one("alpha"),
        invariant=one("pinvar") or 0.0,
        multipliers=[multiplier] if multiplier else [],
        clock=1.0 if tags else next(iter(columns["clock"]), 1.0),
        branch_rates=next(iter(tags), None),
        unknown=frozenset(unknown),
    )


def _sites(name: str, sets: SiteSets) -> Ints | None:
    """From a `charset` of that name, and from BEAUti's names for codon positions, such as `cox1.CP1+2`."""
    if not (codons := re.fullmatch(r"(?:(.+)\.)?cp([123](?:\+[123])*)", name)):
        return sets.named.get(name)
    gene = sets.named.get(codons[1]) if codons[1] else np.arange(sets.count)
    return None if gene is None else np.sort(np.concatenate([gene[int(at) - 1 :: 3] for at in codons[2].split("+")]))
