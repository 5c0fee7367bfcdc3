"""Tail probabilities of a sum over independent sites, each of which has one of a few distributions.

A sum of few substitutions is lumpy, and is convolved by FFT. One of many is smooth, and has Barndorff-Nielsen's
saddlepoint approximation. Chernoff's bound caps both, and takes over where they run out of digits.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylomc.model.arrays import Flags, Floats, Ints
from phylomc.parallel import chunks

STEP = 1 / 32
_TILTS = np.concatenate([-np.geomspace(60, 1e-3, 44), np.geomspace(1e-3, 60, 44)])
_SMALLEST_BY_FFT, _LOG_LEFT_OUT = 1e-10, -28.0
_KINDS_AT_ONCE = 128


def normal_tails(z: Floats) -> Floats:
    """The lower and the upper tail. Importing scipy.special would take longer than this does for a chromosome."""
    outer = np.fromiter(map(math.erfc, (np.abs(z) / math.sqrt(2)).tolist()), float, len(z)) / 2
    return np.where([z < 0, z > 0], outer, 1 - outer)


@dataclass(frozen=True, eq=False)
class SiteNull:
    """A site's statistic less its mean: `masses[i]` lies at `lowest + i * STEP`.

    `rounding` is the part of the variance that the lattice added. `cumulants` has the cumulant generating function and
    its first two derivatives, at each of the tilts.
    """

    lowest: float
    masses: Floats
    variance: float
    rounding: float
    cumulants: Floats

    @staticmethod
    def of(deviations: Floats, weights: Floats) -> "SiteNull":
        """From a weighted sample of a statistic whose true mean is zero. The weights are tilted to give that mean,
        since its error would add up over sites, and shifting the values would move the atoms.
        """
        weights = weights / weights.sum()
        for _ in range(4):
            centred = deviations - (mean := weights @ deviations)
            weights = weights * np.exp((-mean * centred / (weights @ centred**2 + 1e-18)).clip(-1, 1))
            weights /= weights.sum()
        above, below = np.modf((deviations - deviations.min()) / STEP)
        size = int(below.max()) + 2
        masses = np.bincount(below.astype(int), weights * (1 - above), size).astype(float)
        masses += np.bincount(below.astype(int) + 1, weights * above, size)
        lowest = -STEP * float(masses @ np.arange(size))
        values, held = lowest + STEP * np.flatnonzero(masses), masses[masses > 0]
        exponents = _TILTS[:, None] * values + np.log(held)
        largest = exponents.max(axis=1)
        tilted = np.exp(exponents - largest[:, None])
        norms = tilted.sum(axis=1)
        means = (tilted * values).sum(axis=1) / norms
        variances = (tilted * (values - means[:, None]) ** 2).sum(axis=1) / norms
        rounding = STEP**2 * float(weights @ (above * (1 - above)))
        cumulants = np.array([largest + np.log(norms), means, variances])
        return SiteNull(lowest, masses, float(held @ values**2), rounding, cumulants)


def region_tails(
    nulls: dict[int, SiteNull], null_of: Ints, columns: Ints, smooth: Flags, z: Floats, deviations: Floats
) -> Floats:
    """The lower and the upper tail of each region, which sums over its half-open `columns`; `null_of` is by column.

    A smooth region is placed by `z`, in standard deviations. Any other is placed by how far its sum is from the mean:
    `deviations` has a row for each tail.
    """
    first, last = columns.T
    marks = np.random.default_rng(0).integers(2**64, size=int(null_of.max()) + 1, dtype=np.uint64)
    running = np.append(np.uint64(0), np.cumsum(marks[null_of]))
    # Regions of one kind have the same number of columns of each null, and so the same sum of random marks.
    _, example, kind = np.unique(running[last] - running[first], return_index=True, return_inverse=True)
    tails, order = np.empty((2, len(kind))), np.argsort(example)
    example, kind = example[order], np.argsort(order)[kind]
    for part in chunks(len(example), _KINDS_AT_ONCE):
        counts = np.array([np.bincount(null_of[a:b], minlength=len(marks)) for a, b in columns[example[part]]])
        used = np.flatnonzero(counts.any(axis=0))
        sums = _Sums([nulls[index] for index in used.tolist()], counts[:, used].astype(float))
        inside = (part.start <= kind) & (kind < part.stop)
        if (own := inside & smooth).any():
            tails[:, own] = sums.saddlepoint(kind[own] - part.start, z[own])
        if (own := inside & ~smooth).any():
            tails[:, own] = sums.convolved(kind[own] - part.start, deviations[:, own])
    return tails


class _Sums:
    """A sum of kind k has `counts[k, j]` sites with the distribution `nulls[j]`."""

    def __init__(self, nulls: Sequence[SiteNull], counts: Floats) -> None:
        self._nulls, self._counts = nulls, counts
        self._log_mgf, self._means, self._variances = counts @ np.stack([null.cumulants for null in nulls], axis=1)

    def _bounds(self, kind: Ints, deviations: Floats) -> Floats:
        """Chernoff's. Beyond the simulated values it stays what it is at their edge."""
        reached = deviations.clip(self._means[kind, 0], self._means[kind, -1])
        logs = self._log_mgf[kind] - _TILTS * reached[:, None]
        return np.exp([logs[:, side].min(axis=1, initial=0) for side in (_TILTS < 0, _TILTS > 0)])

    def saddlepoint(self, kind: Ints, z: Floats) -> Floats:
        w = np.sign(_TILTS) * np.sqrt(2 * (_TILTS * self._means - self._log_mgf).clip(1e-300))
        u = _TILTS * np.sqrt(self._variances.clip(1e-300))
        scores = w + np.log(u / w) / w
        deviations = z * np.sqrt(self._counts @ [null.variance for null in self._nulls])[kind]
        right = (self._means[kind] < deviations[:, None]).sum(axis=1).clip(1, len(_TILTS) - 1)
        low, high = self._means[kind, right - 1], self._means[kind, right]
        share = ((deviations - low) / (high - low).clip(1e-300)).clip(0, 1)
        score = (1 - share) * scores[kind, right - 1] + share * scores[kind, right]
        return np.minimum(normal_tails(score), self._bounds(kind, deviations))

    def convolved(self, kind: Ints, deviations: Floats) -> Floats:
        kinds, row = np.unique(kind, return_inverse=True)
        counts, reach = self._counts[kinds], (self._log_mgf[kinds] - _LOG_LEFT_OUT) / _TILTS
        low, high = reach[:, _TILTS < 0].max(axis=1), reach[:, _TILTS > 0].min(axis=1)
        length = 1 << int(max((high - low).max() / STEP + 2, *(len(null.masses) for null in self._nulls))).bit_length()
        spectra = np.array([np.fft.rfft(null.masses, length) for null in self._nulls])
        products = np.exp(counts @ np.log(np.abs(spectra).clip(1e-300)) + 1j * (counts @ np.angle(spectra)))
        lowest = counts @ [null.lowest for null in self._nulls]
        skipped = np.floor((low - lowest) / STEP).astype(int)
        masses = np.take_along_axis(np.fft.irfft(products, length), (skipped[:, None] + np.arange(length)) % length, 1)
        # The lattice smears each atom, and all of the observed one must count in both tails.
        slack = (STEP + 1.5 * np.sqrt(counts @ [null.rounding for null in self._nulls]))[row]
        deviations = deviations + np.array([slack, -slack])
        below, above = ((deviations - lowest[row]) / STEP - skipped[row]).clip(0, length - 1)
        lower = np.cumsum(masses, axis=1)[row, np.floor(below).astype(int)]
        upper = np.cumsum(masses[:, ::-1], axis=1)[row, length - 1 - np.ceil(above).astype(int)]
        tails = np.array([lower, upper]).clip(_SMALLEST_BY_FFT, 1)
        for side, tail in enumerate(tails):
            far = tail == _SMALLEST_BY_FFT
            tail[far] = np.minimum(_SMALLEST_BY_FFT, self._bounds(kind[far], deviations[side, far])[side])
        return tails
