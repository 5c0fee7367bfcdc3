"""What the commands that compare runs ask of their input."""

from itertools import combinations

import numpy as np

from phylomc.api.loading import Loaded
from phylomc.errors import InputError, counted
from phylomc.model.arrays import Array
from phylomc.model.chain import Chain


def chains_with_trees(loaded: Loaded, least: int) -> list[Chain]:
    chains = [chain for chain in loaded.chains if chain.trees is not None]
    if len(chains) < least:
        found = counted(len(chains), "run has", "runs have") if chains else "no run has"
        wanted = "Give the tree files of two or more independent runs." if least > 1 else "Give a sample of trees."
        raise InputError(f"{found} trees", loaded.inputs[0].path, remedy=wanted)
    return chains


def identical_runs(loaded: Loaded) -> list[tuple[str, str]]:
    """Pairs of runs that have the same samples as far as both go, as copies or runs with one seed do."""
    samples = {
        chain.name: (
            None if chain.trace is None else chain.trace.values,
            None if chain.trees is None else chain.trees.topology_keys().T,
        )
        for chain in loaded.whole
    }
    return [(a, b) for a, b in combinations(samples, 2) if any(map(_same_start, samples[a], samples[b]))]


def _same_start(a: Array | None, b: Array | None) -> bool:
    """Runs that hardly move may be equal by chance, and do not count."""
    if a is None or b is None:
        return False
    n = min(a.shape[1], b.shape[1])
    same = np.array_equal(a[:, :n], b[:, :n], equal_nan=True)
    return bool(same and np.count_nonzero((a[:, 1:n] != a[:, : n - 1]).any(axis=0)) >= 5)


def warn_of_identical_runs(loaded: Loaded) -> None:
    loaded.warnings.extend(
        f"{a} and {b} are the same samples, so their agreement shows nothing; use another seed for each run"
        for a, b in identical_runs(loaded)
    )
