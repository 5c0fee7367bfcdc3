"""The commands of a NEXUS file, and the sets of sites that they name."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from phylomc.model.arrays import Ints

_SPAN = re.compile(r"(\d{1,12}|\.)(?:-(\d{1,12}|\.)(?:\\([1-9]\d{0,9}))?)?")


def commands(text: str) -> Iterator[tuple[str, str]]:
    """Each command's first word and the rest, in lower case. The text has no comments."""
    for statement in text.lower().split(";"):
        if words := statement.replace("#nexus", " ").split(None, 1):
            yield words[0], re.sub(r"\s*([=,:(\\-])\s*|\s+(?=\))", r"\1", "".join(words[1:])).strip()


@dataclass
class SiteSets:
    """Sites count from 0."""

    count: int
    named: dict[str, Ints] = field(default_factory=dict)

    @staticmethod
    def of(text: str, count: int) -> "SiteSets":
        sets = SiteSets(count)
        for word, rest in commands(text):
            if word == "charset":
                sets.define(rest)
        return sets

    def define(self, charset: str) -> None:
        name, _, ranges = charset.partition("=")
        self.named[name.strip("'\"* ")] = self.sites(ranges)

    def sites(self, ranges: str) -> Ints:
        chosen = np.zeros(self.count, bool)
        for word in ranges.split():
            if span := _SPAN.fullmatch(word):
                first, last = (self.count if end == "." else int(end) for end in (span[1], span[2] or span[1]))
                chosen[max(first - 1, 0) : last : int(span[3] or 1)] = True
            elif (name := word.strip("'\"")) in self.named:
                chosen[self.named[name]] = True
            chosen |= word == "all"
        return np.flatnonzero(chosen)
