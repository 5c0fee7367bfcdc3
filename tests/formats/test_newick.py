"""What is written is read back the same."""

import numpy as np
import pytest

from benchmarks.data import birth_tree
from phylomc.formats.text.records import Reading
from phylomc.formats.trees.newick import annotated_tree_text
from phylomc.formats.trees.single_tree import read_single_tree
from phylomc.model.tree import Tree


@pytest.mark.parametrize("as_nexus", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_any_names_and_lengths(seed, as_nexus, write):
    rng = np.random.default_rng(seed)
    shape = birth_tree(rng, int(rng.integers(2, 30)))
    names = tuple(name and "".join(rng.choice(list("ab1 _'\"()[],:;=&é#"), 4)) + name for name in shape.names)
    lengths = np.where(rng.random(len(shape)) < 0.1, np.nan, 10 ** rng.uniform(-30, 30, len(shape)))
    text = annotated_tree_text(Tree(shape.parent, lengths, names), "one", True, {0: {"a]": 1.5}}, as_nexus)
    found = read_single_tree(Reading(write(text)))
    assert (found.names, found.parent.tolist()) == (names, shape.parent.tolist())
    assert np.array_equal(found.length, lengths, equal_nan=True)
