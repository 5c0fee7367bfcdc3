"""The model of a run of BEAST 1 or X, from its XML."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from phylomc.formats.setups.beast_xml import BeastXml, Unsupported, amino_acid_matrix, kind_of
from phylomc.model.arrays import Ints
from phylomc.model.run_model import EMPIRICAL, OF_THE_MATRIX, Partition, Unlogged, Value
from phylomc.model.trace import Trace

_SITE_MODEL_PARTS = {"substitutionmodel", "branchsubstitutionmodel", "gammashape", "proportioninvariant"}
_MULTIPLIERS = ("relativeRate", "mutationRate", "substitutionRate")
_OF_PATTERNS = ("patterns", "mergepatterns", "alignment", "ascertainedpatterns", "constantpatterns")


class Beast1:
    def __init__(self, xml: BeastXml, trace: Trace) -> None:
        self._xml, self._trace = xml, trace

    def likelihoods(self) -> Iterator[tuple[Element, list[Element], Element | None]]:
        """Each likelihood of a tree, with the elements that describe its partitions of sequences, and its tree."""
        for element in self._xml.root:
            if kind_of(element).endswith(
                ("treelikelihood", "treedatalikelihood", "traitdatalikelihood", "traitlikelihood")
            ):
                holders = element.findall("partition") or [element]
                of_sequences = [holder for holder in holders if self._child(holder, *_OF_PATTERNS) is not None]
                yield element, of_sequences, self._child(element, "treemodel")

    def name(self, holder: Element) -> str:
        patterns = self._child(holder, *_OF_PATTERNS)
        return "" if patterns is None else patterns.get("id", "").removesuffix("patterns").rstrip(".")

    def _child(self, element: Element, *kinds: str) -> Element | None:
        return next((child for child in self._xml.children(element) if kind_of(child) in kinds), None)

    def _inside(self, element: Element, name: str) -> Element | None:
        wrapper = self._xml.input(element, name)
        return None if wrapper is None else next(iter(self._xml.children(wrapper)), wrapper)

    def _values(self, element: Element, name: str, count: int = 1) -> Sequence[Value]:
        parameter = self._inside(element, name)
        return () if parameter is None else self._xml.values(parameter, self._trace, count)

    def partition(self, likelihood: Element, holder: Element) -> Partition:
        site_model, patterns = self._child(holder, "sitemodel", "gammasitemodel"), self._child(holder, *_OF_PATTERNS)
        matrix = None if site_model is None else self._inside(site_model, "substitutionModel")
        if site_model is None or matrix is None or patterns is None:
            raise Unsupported("a site model without one substitution model")
        known = _SITE_MODEL_PARTS | set(map(str.lower, _MULTIPLIERS))
        if strangers := [child.tag for child in site_model if child.tag.lower() not in known]:
            raise Unsupported(f"a site model with {strangers[0]}")
        for child in self._xml.children(likelihood):
            if "error" in kind_of(child) or kind_of(child).endswith("branchmodel"):
                raise Unsupported(f"a {child.tag}")
        gamma = self._xml.input(site_model, "gammaShape")
        if gamma is not None and gamma.get("discretization", "equal").lower() not in ("equal", "even"):
            raise Unsupported(f"gamma rates by {gamma.get('discretization')}")
        multipliers = [value for name in _MULTIPLIERS for value in self._values(site_model, name)]
        if (relative := self._xml.input(site_model, "relativeRate")) is not None:
            multipliers.append(float(relative.get("weight", 1)))
        return replace(
            self._with_clock(self._with_matrix(matrix), likelihood),
            sites=self._sites(patterns),
            shape=next(iter(self._values(site_model, "gammaShape")), None),
            categories=1 if gamma is None else int(gamma.get("gammaCategories", 4)),
            by_medians=True,
            invariant=next(iter(self._values(site_model, "proportionInvariant")), 0.0),
            multipliers=multipliers,
            ambiguities_count=likelihood.get("useAmbiguities") == "true",
        )

    def _sites(self, patterns: Element, depth: int = 0) -> Ints:
        if patterns in self._xml.columns:
            return self._xml.columns[patterns]
        parts = self._xml.children(patterns)
        if kind_of(patterns) not in ("patterns", "mergepatterns") or not parts or depth > 8:
            raise Unsupported(f"data as {patterns.tag}")
        sites = np.concatenate([self._sites(part, depth + 1) for part in parts])
        first, last, step = (int(patterns.get(name, 0)) for name in ("from", "to", "every"))
        return np.sort(sites[max(first - 1, 0) : last if last > 0 else None : max(step, 1)])

    def _with_matrix(self, matrix: Element) -> Partition:
        kind = kind_of(matrix)
        exchange: Sequence[Value]
        if kind == "hkymodel":
            exchange = self._values(matrix, "kappa")
        elif kind == "tn93model":
            exchange = [*self._values(matrix, "kappa1"), *self._values(matrix, "kappa2")]
        elif kind == "gtrmodel":
            single = [self._values(matrix, f"rate{pair}") or [1.0] for pair in ("AC", "AG", "AT", "CG", "CT", "GT")]
            exchange = self._values(matrix, "rates", 6) or [value for (value,) in single]
        else:
            exchange = [amino_acid_matrix(matrix.get("type", matrix.tag))]
        partition = Partition(is_protein=kind == "aminoacidmodel", exchange=exchange, frequencies=OF_THE_MATRIX)
        if (model := self._inside(matrix, "frequencies")) is None:
            return partition
        data, states = self._child(model, *_OF_PATTERNS), 20 if partition.is_protein else 4
        try:
            frequencies = self._values(model, "frequencies", states)
        except Unsupported:
            frequencies = ()
        if data is not None and not (frequencies and isinstance(frequencies[0], str | Unlogged)):
            return replace(partition, frequencies=EMPIRICAL, pooled_sites=self._sites(data))
        return replace(partition, frequencies=frequencies or [1.0] * states)

    def _with_clock(self, partition: Partition, likelihood: Element) -> Partition:
        clock = next(
            (one for one in self._xml.children(likelihood) if "rates" in kind_of(one) or "clock" in kind_of(one)), None
        )
        if clock is None:
            return partition
        if kind_of(clock) == "strictclockbranchrates":
            return replace(partition, clock=next(iter(self._values(clock, "rate")), 1.0))
        for trait in (trait for log in self._xml.root.iter("logTree") for trait in log.iter("trait")):
            if clock in self._xml.children(trait) and trait.get("name") == "rate":
                return replace(partition, branch_rates=trait.get("tag", "rate"))
        return replace(partition, branch_rates="rate")
