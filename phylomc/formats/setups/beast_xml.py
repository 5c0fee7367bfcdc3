"""What the XML of BEAST 1 and of BEAST 2 have in common: elements that refer to each other, and the sequences."""

import re
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from phylomc.errors import InputError
from phylomc.formats.text.records import Reading
from phylomc.model.alignment import Alignment
from phylomc.model.arrays import Ints
from phylomc.model.run_model import AMINO_ACID_MATRICES, Unlogged, Value
from phylomc.model.trace import Trace

_MATRICES = {"jtt": "jones", "blosum62": "blosum"} | {name: name for name in AMINO_ACID_MATRICES}


class Unsupported(Exception):
    """A part of the model that cannot be rebuilt, in words that follow "the XML has"."""


def kind_of(element: Element) -> str:
    """Its class in BEAST 2, or its tag in BEAST 1, in lower case."""
    return element.get("spec", element.tag).rpartition(".")[2].lower()


def amino_acid_matrix(name: str) -> float:
    if name.lower() not in _MATRICES:
        raise Unsupported(f"the substitution model {name}")
    return float(AMINO_ACID_MATRICES.index(_MATRICES[name.lower()]))


class BeastXml:
    """`alignment` has the file's alignments side by side, and `columns` the sites of each in it."""

    def __init__(self, reading: Reading, text: str) -> None:
        self.path = reading.path
        try:
            self.root = ElementTree.fromstring(re.sub(r"<\?xml.*?\?>", "", text, count=1))
        except ElementTree.ParseError as error:
            raise reading.error(
                f"the XML is not well formed: {str(error).partition(':')[0]}", error.position[0]
            ) from None
        if self.root.tag != "beast":
            raise reading.error(
                "this XML is not the input of BEAST", remedy="Give the file that the run was started with."
            )
        self.is_beast2 = self.root.find(".//run") is not None
        self._by_id = {element.get("id"): element for element in self.root.iter()}
        self.columns: dict[Element, Ints] = {}
        self.alignment = self._sequences(reading)
        operators = self.root.iter("operator" if self.is_beast2 else "operators")
        self._estimated = {one for operator in operators for one in self._referred_to(operator)}

    def resolved(self, element: Element) -> Element:
        return self._by_id.get(element.get("idref", ""), element)

    def children(self, element: Element) -> list[Element]:
        return list(map(self.resolved, element))

    def input(self, element: Element, name: str) -> Element | None:
        """What stands under this name: as an attribute, as a child's tag, or as a child's `name`."""
        if (text := element.get(name)) is not None:
            return self._by_id.get(text[1:]) if text.startswith("@") else Element("parameter", value=text)
        found = (
            child for child in element if child.get("name", child.tag).lower() == name.lower() or child.tag == name
        )
        return next(map(self.resolved, found), None)

    def _referred_to(self, operator: Element) -> Iterator[Element]:
        seen, pending = set(), list(operator.iter())
        while pending:
            element = pending.pop()
            names = [element.get("idref", ""), *(text[1:] for text in element.attrib.values() if text.startswith("@"))]
            for found in (self._by_id[name] for name in names if name in self._by_id and name not in seen):
                seen.add(found.get("id"))
                pending += found if kind_of(found) == "compoundparameter" else []
                yield found

    def values(self, parameter: Element, trace: Trace, count: int = 1) -> Sequence[Value]:
        """A parameter's columns in the trace, or else the values at which it was fixed."""
        name = parameter.get("id", "")
        # BEAST 2 may shorten `kappa.s:gene` to `kappa.gene`, or to `kappa` if it is the only partition.
        for stem in (
            dict.fromkeys([name, re.sub(r"\.[sct]:", ".", name), re.sub(r"\.[sct]:.*", "", name)]) if name else ()
        ):
            elements = range(1, count + 1)
            forms = [[stem]] if count == 1 else [[f"{stem}{dot}{at}" for at in elements] for dot in ("", ".")]
            forms += [[f"{stem}.rate{pair}" for pair in ("AC", "AG", "AT", "CG", "CT", "GT")]] * (count == 6)
            if logged := next((form for form in forms if set(form) <= set(trace.names)), None):
                return logged
        if parameter in self._estimated:
            return [Unlogged(name)] * count
        try:
            numbers = list(map(float, (parameter.get("value") or parameter.text or "").split()))
        except ValueError:
            numbers = []
        if len(numbers) not in (1, count):
            raise Unsupported(f"a {kind_of(parameter)} {name} whose value is neither given nor logged")
        return numbers * (count // len(numbers))

    def _sequences(self, reading: Reading) -> Alignment:
        blocks: list[dict[str, str]] = []
        width = 0
        for data in self.root.iter():
            rows = {
                self._taxon(row): "".join((row.get("value") or "".join(row.itertext())).split())
                for row in data.findall("sequence")
            }
            if rows:
                if len(lengths := set(map(len, rows.values()))) > 1 or not all(
                    text.isascii() for text in rows.values()
                ):
                    raise reading.error(f"the sequences of {data.get('id')} differ in length, or are not plain letters")
                self.columns[data] = np.arange(width, width := width + lengths.pop())
                blocks.append(rows)
        if not width:
            raise InputError(
                "the XML has no sequences", self.path, remedy="Give the file that the run was started with."
            )
        taxa = tuple(dict.fromkeys(taxon for rows in blocks for taxon in rows))
        characters = np.full((len(taxa), width), ord("?"), np.uint8)
        for rows, columns in zip(blocks, self.columns.values(), strict=True):
            for row, taxon in enumerate(taxa):
                if taxon in rows:
                    characters[row, columns] = np.frombuffer(rows[taxon].upper().encode(), np.uint8)
        return Alignment(self.path, taxa, characters, [None] * len(taxa))

    def _taxon(self, sequence: Element) -> str:
        child = sequence.find("taxon")
        return sequence.get("taxon", "") if child is None else child.get("idref") or child.get("id", "")
