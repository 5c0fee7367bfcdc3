"""Rebuilds each sample's substitution model from the columns of a trace."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from phylomc.errors import InputError, UsageError, listing
from phylomc.mapping.models import reversible, with_rate_variation
from phylomc.model.names import with_nearest
from phylomc.model.substitution import Model
from phylomc.model.trace import Trace

_PAIRS = ("ac", "ag", "at", "cg", "ct", "gt")
ROLES = {
    **{
        pair: rf"r\({pair[0]}<->{pair[1]}\)|(.*\.)?(rate)?{pair}|(.*\.)?rates{i}|er\[{i}\]"
        for i, pair in enumerate(_PAIRS, 1)
    },
    **{
        base: rf"pi\({base}\)|(.*\.)?frequencies{i}|freqparameter(\..*)?[.\D]{i}|freqparameter{i}|pi\[{i}\]"
        for i, base in enumerate("acgt", 1)
    },
    "kappa": r"(.*\.)?kappa",
    "alpha": r"(.*\.)?(alpha|gammashape)",
    "pinvar": r"(.*\.)?(pinvar|p_?inv|proportioninvariant)",
    "clock": r"(.*\.)?clock[._]?rate",
    "multiplier": r"m|(.*\.)?(mu|mutationrate)",
    "likelihood": r"lnl|lnlike|likelihood",
}
_UNSUPPORTED = {
    "a codon model": r"omega.*|pi\([acgt]{3}\)",
    "an amino acid model": r"aamodel|pi\((ala|arg)\)",
    "a doublet or binary model": r"pi\(([acgt]{2}|[01])\)",
    "a covarion model": r"s\((on|off)->(on|off)\)|switchrates.*",
    "autocorrelated, lognormal or mixture rates": r"rho|sigma|mixturerates.*",
    "a model that changes by bModelTest": r"bmt_.*",
    "a model with unequal symmetric frequencies": r"alpha_symdir|alpha_s",
}


@dataclass(frozen=True)
class TraceModels:
    """`assumed` lists what the trace does not log; such a model is to be trusted only if it gives the run's
    likelihood.
    """

    trace: Trace
    columns: Mapping[str, int]
    exchange: Sequence[float] | None
    frequencies: Sequence[float] | None
    categories: int
    is_mrbayes: bool
    is_beast: bool
    partitioned: bool

    @property
    def assumed(self) -> list[str]:
        rates_known = self.is_mrbayes or self.exchange or not self.columns.keys().isdisjoint({"kappa", *_PAIRS})
        return ["--frequencies"] * ("a" not in self.columns and not self.frequencies) + ["--rates"] * (not rates_known)

    def value(self, role: str, row: int, default: float = 1.0) -> float:
        return float(self.trace.values[self.columns[role], row]) if role in self.columns else default

    def model(self, row: int) -> Model:
        exchange = [self.value("kappa", row)] if "kappa" in self.columns else [self.value(p, row) for p in _PAIRS]
        model = reversible(self.exchange or exchange, self.frequencies or [self.value(base, row) for base in "acgt"])
        alpha = self.value("alpha", row) if "alpha" in self.columns else None
        return with_rate_variation(model, alpha, self.categories, self.value("pinvar", row, 0), self.is_beast)

    def scale(self, row: int, has_branch_rates: bool) -> float:
        """From branch lengths to substitutions. MrBayes writes those already, and branch rates include the clock's."""
        return self.value("multiplier", row) * (1 if self.is_mrbayes or has_branch_rates else self.value("clock", row))

    def log_likelihood(self, row: int) -> float | None:
        return self.value("likelihood", row) if "likelihood" in self.columns and not self.partitioned else None


def trace_models(
    trace: Trace,
    partition: int | None,
    named: Sequence[str],
    exchange: Sequence[float] | None,
    frequencies: Sequence[float] | None,
    categories: int,
) -> TraceModels:
    """`named` has ROLE=COLUMN for the columns that cannot be told by their names."""
    tags = [re.fullmatch(r"(.*?)(?:\{([\d,]+|all)\}|\.[sct]:.*\D)?", name.lower(), re.S) for name in trace.names]
    parts = {int(part) for tag in tags if tag and tag[2] not in (None, "all") for part in re.findall(r"\d+", tag[2])}
    if len(parts) > 1 and partition not in parts:
        raise InputError(
            f"the model has the partitions {listing(sorted(parts), 20)}",
            trace.path,
            remedy="Choose one with --partition.",
        )
    names = {
        column: tag[1]
        for column, tag in enumerate(tags)
        if tag and (len(parts) < 2 or tag[2] in (None, "all") or str(partition) in tag[2].split(","))
    }
    is_mrbayes = not {"lnl", "lnlike"}.isdisjoint(names.values())
    for kind, pattern in _UNSUPPORTED.items():
        signs = [trace.names[column] for column, name in names.items() if re.fullmatch(pattern, name)]
        if signs and (is_mrbayes or "rho" not in pattern):
            raise InputError(
                f"this is {kind} (column {signs[0]}), which cannot be rebuilt",
                trace.path,
                remedy="Give a fixed model with --rate-matrix.",
            )
    columns = {}
    for text in named:
        role, _, name = text.partition("=")
        if role.lower() not in ROLES:
            raise UsageError(f"--column {text}: the role must be one of {', '.join(ROLES)}")
        if name not in trace.names:
            raise InputError(f"there is no column {with_nearest([name], trace.names)}", trace.path)
        columns[role.lower()] = trace.names.index(name)
    for role, pattern in ROLES.items():
        found = [column for column, name in names.items() if role not in columns and re.fullmatch(pattern, name)]
        if len(found) > 1:
            raise InputError(
                f"{listing(trace.names[c] for c in found)} could each be {role}",
                trace.path,
                remedy=f"Choose with --column {role}=NAME.",
            )
        if found:
            columns[role] = found[0]
    if 0 < sum(base in columns for base in "acgt") < 4 or 0 < sum(pair in columns for pair in _PAIRS) < 5:
        raise InputError(
            "only some of the frequencies or rates were recognised", trace.path, remedy="Name the others with --column."
        )
    is_beast = not is_mrbayes and "Likelihood" not in trace.names
    return TraceModels(trace, columns, exchange, frequencies, categories, is_mrbayes, is_beast, len(parts) > 1)
