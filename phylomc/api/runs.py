"""What the commands that compare runs ask of their input."""

from phylomc.api.loading import Loaded
from phylomc.errors import InputError, counted, listing
from phylomc.model.chain import Chain
from phylomc.model.grouping.sharing import dependent_runs


def need_one_tree_set(loaded: Loaded) -> None:
    names = dict.fromkeys(trees.name for chain in loaded.chains for trees in chain.tree_sets)
    if len(names) > 1:
        cause = f"the runs have {len(names):,} sets of trees, and this command works on one"
        remedy = f"Choose with --tree-set: {listing(names, 20)}."
        raise InputError(cause, loaded.inputs[0].path, remedy=remedy)


def chains_with_trees(loaded: Loaded, least: int) -> list[Chain]:
    need_one_tree_set(loaded)
    chains = [chain for chain in loaded.chains if chain.trees is not None]
    if len(chains) < least:
        found = counted(len(chains), "run has", "runs have") if chains else "no run has"
        wanted = "Give the tree files of two or more independent runs." if least > 1 else "Give a sample of trees."
        raise InputError(f"{found} trees", loaded.inputs[0].path, remedy=wanted)
    return chains


def warn_of_identical_runs(loaded: Loaded) -> None:
    loaded.warnings.extend(
        f"{pair.first} and {pair.second} are the same samples, wholly or in part, so their agreement shows nothing; "
        "use another seed for each run"
        for pair in dependent_runs(loaded.whole)
    )
