"""Stochastic block models."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from phylomc import limits
from phylomc.errors import UsageError
from phylomc.model.arrays import Floats, Ints, offsets_of
from phylomc.model.network import Edges


def block_sizes(text: str) -> Ints:
    """`50x40` is 50 blocks of 40 nodes; `100,300` lists the sizes."""
    parts = [re.fullmatch(r"(?:([1-9]\d{0,8})[x×])?([1-9]\d{0,8})", word.strip().lower()) for word in text.split(",")]
    counts, sizes = np.array([(int(part[1] or 1), int(part[2])) if part else (0, 0) for part in parts]).T
    if not counts.all() or not 2 <= counts.sum() <= limits.MAX_BLOCKS:
        raise UsageError(
            f"--blocks {text}: give 2 to {limits.MAX_BLOCKS:,} blocks, as 50x40 or as sizes such as 100,300"
        )
    return np.repeat(sizes, counts)


@dataclass(frozen=True, eq=False)
class BlockModel:
    sizes: Ints
    probabilities: Floats

    @property
    def feature(self) -> Floats:
        """By block: 1 in the later half."""
        return 1.0 * (np.arange(len(self.sizes)) >= len(self.sizes) // 2)

    @property
    def expected_edges(self) -> float:
        return float(self.sizes @ self.probabilities @ self.sizes - self.sizes @ self.probabilities.diagonal()) / 2

    def draw(self, rng: np.random.Generator) -> Edges:
        """For each stretch of pairs with one probability, how many are edges and then which: time linear in
        the edges.
        """
        starts, ends = offsets_of(self.sizes).tolist(), []
        limits.check_memory(
            150 * (self.expected_edges + starts[-1]), "the network", "Use fewer nodes or lower probabilities."
        )
        for block, (size, row) in enumerate(zip(self.sizes.tolist(), self.probabilities, strict=True)):
            changes = sorted({block, block + 1, len(row), *(block + 1 + np.flatnonzero(np.diff(row[block:]))).tolist()})
            for first, last in pairwise(changes):
                width = starts[last] - starts[first]
                pairs = rng.choice(size * width, rng.binomial(size * width, row[first]), replace=False, shuffle=False)
                found = np.column_stack([starts[block] + pairs // width, starts[first] + pairs % width]).astype(
                    np.int32
                )
                ends.append(found[found[:, 0] < found[:, 1]])
        return Edges(None, list(map(str, range(1, starts[-1] + 1))), np.concatenate(ends))

    def weights(self, design: str) -> Floats:
        """The design's total weight between blocks on the expected graph (equation 3.6 and lemma 3.3)."""
        strangers = self.probabilities * self.sizes @ (1 - self.probabilities)
        factor = {"ac-rds": strangers + strangers.T, "request-a": strangers, "request-b": strangers.T}.get(design, 1)
        return factor * self.probabilities * np.outer(self.sizes, self.sizes)
