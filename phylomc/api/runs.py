"""What the commands that compare runs ask of their input."""

from phylomc.api.loading import Loaded
from phylomc.convergence.chain_series import columns_of, with_cuts
from phylomc.convergence.verdict.soundness import columns_across_runs, movement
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


def warn_of_stuck_chains(loaded: Loaded) -> None:
    """`check` fails these. Other commands would print figures that look sound."""
    stuck: dict[str, list[str]] = {}
    for names in map(set, loaded.found.analyses):
        series = [one for chain in loaded.whole if chain.name in names for one in columns_of(chain)]
        for column in columns_across_runs(with_cuts(series, loaded.inputs)):
            for row in movement(column):
                stuck.setdefault(row.chain, []).append(str(row.advice))
    for chain, signs in stuck.items():
        more = f" (and {counted(len(signs) - 1, 'more column')})" if len(signs) > 1 else ""
        loaded.warnings.append(f"{chain}: the chain is stuck, so these figures mislead: {signs[0]}{more}")
