"""The model of a run of BEAST 2, from its XML."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from phylomc.formats.setups.beast_xml import BeastXml, Unsupported, amino_acid_matrix, kind_of
from phylomc.model.arrays import Ints
from phylomc.model.run_model import EMPIRICAL, EQUAL, OF_THE_MATRIX, Partition, Value
from phylomc.model.trace import Trace

_GTR = ("rateAC", "rateAG", "rateAT", "rateCG", "rateCT", "rateGT")
_EXCHANGE = {"jukescantor": ("kappa",), "hky": ("kappa",), "tn93": ("kappa1", "kappa2"), "gtr": _GTR, "sym": _GTR}
_FILTER = re.compile(r"(\d*)(?:-(\d*)(?:\\(\d+))?|:(\d*)(?::(\d*))?)?")


class Beast2:
    def __init__(self, xml: BeastXml, trace: Trace) -> None:
        self._xml, self._trace = xml, trace

    def likelihoods(self) -> Iterator[tuple[Element, list[Element], Element | None]]:
        """Each likelihood of a tree, with itself if it is of sequences, and its tree."""
        for element in self._xml.root.iter():
            if "treelikelihood" in kind_of(element) and not element.get("idref"):
                of_a_trait = kind_of(element).startswith(("ancestralstate", "approximate"))
                yield element, [] if of_a_trait else [element], self._xml.input(element, "tree")

    def name(self, holder: Element) -> str:
        return holder.get("id", "").partition(".")[2]

    def _value(self, element: Element, name: str, default: float) -> Value:
        parameter = self._xml.input(element, name)
        return default if parameter is None else self._xml.values(parameter, self._trace)[0]

    def _required(self, element: Element, name: str) -> Element:
        if (found := self._xml.input(element, name)) is None:
            raise Unsupported(f"a {kind_of(element)} with no {name}")
        return found

    def partition(self, likelihood: Element, _: Element) -> Partition:
        site_model, clock = self._required(likelihood, "siteModel"), self._xml.input(likelihood, "branchRateModel")
        if kind_of(site_model) != "sitemodel" or self._xml.input(likelihood, "rootFrequencies") is not None:
            raise Unsupported(f"a {site_model.get('spec')}, or frequencies of the root's own")
        if any(likelihood in plate.iter() for plate in self._xml.root.iter("plate")):
            raise Unsupported("its partitions in a plate")
        categories = int(site_model.get("gammaCategoryCount", 0))
        has_gamma = categories > 1 and self._xml.input(site_model, "shape") is not None
        is_strict = clock is None or kind_of(clock) == "strictclockmodel"
        return replace(
            self._with_matrix(self._required(site_model, "substModel")),
            sites=self._sites(self._required(likelihood, "data")),
            shape=self._value(site_model, "shape", 1.0) if has_gamma else None,
            categories=max(categories, 1),
            by_medians=True,
            invariant=self._value(site_model, "proportionInvariant", 0.0),
            multipliers=[self._value(site_model, "mutationRate", 1.0)],
            clock=self._value(clock, "clock.rate", 1.0) if clock is not None and is_strict else 1.0,
            branch_rates=None if is_strict else "rate",
            ambiguities_count=likelihood.get("useAmbiguities") == "true",
        )

    def _sites(self, data: Element, depth: int = 0) -> Ints:
        is_weighted = any(self._xml.input(data, name) is not None for name in ("constantSiteWeights", "weights"))
        if is_weighted or "true" in (data.get("ascertained"), data.get("strip")):
            raise Unsupported("weights of sites, or a correction for ascertainment")
        if data in self._xml.columns:
            return self._xml.columns[data]
        if kind_of(data) != "filteredalignment" or depth > 8:
            raise Unsupported(f"data as {data.get('spec')}")
        sites = self._sites(self._required(data, "data"), depth + 1)
        chosen = np.zeros(len(sites), bool)
        for word in data.get("filter", "-").replace(" ", "").split(","):
            if not (span := _FILTER.fullmatch(word)):
                raise Unsupported(f"the filter {word}")
            first, to, every, to_after_colon, every_after_colon = span.groups()
            last = int(to or to_after_colon or (first if word.isdecimal() else len(sites)))
            chosen[max(int(first or 1) - 1, 0) : last : max(int(every or every_after_colon or 1), 1)] = True
        return sites[chosen]

    def _with_matrix(self, matrix: Element) -> Partition:
        kind, model = kind_of(matrix), self._xml.input(matrix, "frequencies")
        exchange: Sequence[Value] = [self._value(matrix, name, 1.0) for name in _EXCHANGE.get(kind, ())]
        partition = Partition(exchange=exchange)
        if not exchange:
            partition = Partition(is_protein=True, exchange=[amino_acid_matrix(kind)], frequencies=OF_THE_MATRIX)
        if model is None:
            return partition
        if (parameter := self._xml.input(model, "frequencies")) is not None:
            states = 20 if partition.is_protein else 4
            return replace(partition, frequencies=self._xml.values(parameter, self._trace, states))
        if model.get("estimate") == "false":
            return replace(partition, frequencies=EQUAL)
        return replace(partition, frequencies=EMPIRICAL, pooled_sites=self._sites(self._required(model, "data")))
