"""`conservation`: tests for conserved and accelerated regions."""

import os
from collections.abc import Iterable
from functools import partial
from itertools import islice

import numpy as np

from phylomc.api.draws import load_draws
from phylomc.api.loading import Jobs, Path, workers_of
from phylomc.errors import InputError, UsageError, check_counts, counted
from phylomc.formats.genomes.alignments import read_alignment
from phylomc.formats.genomes.genome import is_maf, read_bed, read_maf
from phylomc.formats.text import source
from phylomc.mapping.conservation import Tested, conservation_table, tested
from phylomc.mapping.data import branch_weights, encoded
from phylomc.mapping.nulls import Neutral
from phylomc.mapping.regions import batches
from phylomc.model.alignment import Alphabet, Stretch
from phylomc.model.grouping.names import chain_name
from phylomc.model.table import Result

_BATCHES_AT_ONCE = 64


def conservation(
    alignment: Path,
    *,
    model: Path,
    subtree: str | None = None,
    window: int | None = None,
    step: int | None = None,
    features: Path | None = None,
    seed: int = 1,
    jobs: Jobs = None,
) -> Result[None]:
    """Test the whole alignment, windows or BED features against a neutral PHAST model. Table: `tests`."""
    if (window is not None and features is not None) or (step is not None and window is None):
        raise UsageError("give either --window, with or without --step, or --features")
    check_counts(window=1 if window is None else window, step=1 if step is None else step)
    found = load_draws(None, model=model)
    tree, substitution = found.draws[0].tree, found.draws[0].model
    weights = None if subtree is None else branch_weights(tree, f"clade:{subtree}")
    if weights is not None and not 0 < weights[:-1] @ tree.length[:-1] < 0.999999 * tree.length[:-1].sum():
        raise InputError(
            f"--subtree {subtree} is the whole tree, or has no length", os.fspath(model), remedy="Name a part of it."
        )
    wanted = None if features is None else read_bed(found.reading(features, "features"))

    reading = found.reading(alignment, "alignment")
    start, blocks = source.peek(source.read_blocks(reading.path), 2**16)
    stretches: Iterable[Stretch]
    if is_maf(start):
        alphabet = Alphabet(substitution.states)
        stretches = read_maf(reading, blocks, tree.tip_names, alphabet)
    else:
        alphabet, codes = encoded(
            read_alignment(reading, blocks), tree.tip_names, substitution.states, found.warnings.append, may_lack=True
        )
        chroms = {feature[0] for feature in wanted or ()}
        chrom = chroms.pop() if len(chroms) == 1 else os.path.basename(chain_name(reading.path))
        stretches = [Stretch(chrom, np.arange(codes.shape[1]), codes)]

    test, workers = partial(tested, Neutral(tree, substitution, alphabet.vectors, weights, seed)), workers_of(jobs)
    pending = batches(stretches, window, step or window or 1, wanted)
    results: list[Tested] = []
    while some := list(islice(pending, _BATCHES_AT_ONCE)):
        results += workers.spread(test, some, "Regions")
    if not results:
        raise InputError(
            "no region has an aligned column",
            reading.path,
            remedy="Check the features' chromosome names and positions.",
        )
    if wanted and (unaligned := len(wanted) - sum(len(one.sites) for one in results)):
        found.warnings.append(f"left out {counted(unaligned, 'feature')} with no aligned column")
    return Result({"tests": conservation_table(results)}, found.inputs, found.warnings, None)
