import re

import numpy as np
import pytest

from phylomc import InputError
from phylomc.formats.text.records import Reading
from phylomc.formats.trees.samples import read_tree_file
from phylomc.formats.trees.single_tree import read_single_tree
from tests.support import (
    DATA,
    named_splits,
    newick_text,
    nexus_text,
    random_tree,
    read,
    sample_of,
    splits_of,
    sticky_trees,
    text_of,
)

TREES = sticky_trees(np.random.default_rng(1), 12)
SPLITS = [splits_of(tree) for tree in TREES]
CLEAN = nexus_text(TREES)
LINES = CLEAN.splitlines(True)
NUMBERED = re.sub(r"\bt(\d)", lambda found: str(int(found[1]) + 1), CLEAN)
TRANSLATE = "translate " + ", ".join(f"{index + 1} t{index}" for index in range(9)) + ";\n"
SAME = {
    "clean": CLEAN,
    "no end": CLEAN.replace("end;\n", "").rstrip(),
    "translate": NUMBERED.replace("trees;\n", "trees;\n" + TRANSLATE),
    "taxa block": NUMBERED.replace(
        "begin", "begin taxa; taxlabels " + " ".join(f"t{i}" for i in range(9)) + "; end; begin"
    ),
    "single quotes": re.sub(r"\bt\d", r"'\g<0>'", CLEAN),
    "double quotes": re.sub(r"\bt\d", r'"\g<0>"', CLEAN),
    "capitals": CLEAN.replace("tree gen", "TREE GEN").replace("begin trees", "BEGIN TREES"),
    "comments": CLEAN.replace(":", '[&a={"x]","(;"},b=[1,[2]]]:[&rate=1E-3]').replace(" = ", " [&lnP=-1;] = "),
    "double equals": CLEAN.replace(" = ", " = = "),
    "exabayes": re.sub(r"gen\.\d+", r"\g<0>.{0}", CLEAN).replace(");", "):0.0;"),
    "wrapped": CLEAN.replace(",", ",\n  "),
    "one line": CLEAN.replace(";\n", "; "),
    "no lengths": CLEAN.replace(":0.125", ""),
    "exponents": CLEAN.replace("0.125", "1.25e-001"),
    "inner labels": CLEAN.replace("):", ")0.95:"),
    "single children": re.sub(r"\bt[123]", r"((\g<0>))", CLEAN),
    "other blocks": CLEAN.replace("begin", "begin mrbayes; prset x=dirichlet(1,1); end;\n[it's]\nbegin") + "[done]",
    "end recurs": "".join([*LINES[:6], "End;\n#NEXUS\nbegin trees;\n", *LINES[6:]]),
}
REFUSED = {
    "cut in mid-tree": (LINES[5][:40], "missing|length"),
    "cut at a line end": (LINES[5][:40] + "\n", "missing|length"),
    "cut in a comment": (LINES[5][:40] + "[&rate=0.\n", "not closed"),
    "cut in the name": ("tree gen.3", "cut off"),
    "cut in the keyword": ("tr", "neither a tree"),
    "parentheses": (LINES[5].replace(");", ";"), "parentheses"),
    "length": (LINES[5].replace("0.125", "0.1x5", 1), "not a number"),
    "quote": (LINES[5].replace("t1", "'t1"), "quote"),
}


@pytest.mark.parametrize("form", SAME)
def test_ordinary_forms_read_as_the_clean_file(form, write):
    loaded = read(write(SAME[form]))
    sample = loaded.chains[0].trees
    assert named_splits(sample) == SPLITS
    assert sample.generations.tolist() == list(range(0, 120, 10))
    assert loaded.warnings == []


@pytest.mark.parametrize("form", SAME)
def test_where_blocks_are_cut_does_not_matter(form):
    data = SAME[form].encode()
    for size in (1, 5, 64, 301):
        reading = Reading("file")
        collector = read_tree_file(reading, [data[at : at + size] for at in range(0, len(data), size)], True)
        assert named_splits(collector.samples(sorted(collector.taxa), None)[0]) == SPLITS
        assert reading.warnings == []


@pytest.mark.parametrize("form", REFUSED)
def test_a_broken_record_is_refused_or_skipped(form, write):
    path = write("".join([*LINES[:5], REFUSED[form][0], *LINES[6:]]))
    with pytest.raises(InputError, match=f":6: .*({REFUSED[form][1]})"):
        read(path)
    loaded = read(path, skip_broken=True)
    sample = loaded.chains[0].trees
    assert len(sample) >= 10
    assert named_splits(sample) == [SPLITS[generation // 10] for generation in sample.generations]
    assert "dropped 1 broken record" in " ".join(loaded.warnings)


def test_a_run_cut_off_anywhere_in_its_last_tree_keeps_the_rest(write):
    last = SAME["comments"].splitlines()[-2]
    for length in range(1, len(last), 7):
        loaded = read(write("".join(LINES[:-2]) + last[:length]))
        assert named_splits(loaded.chains[0].trees) == SPLITS[:-1]
        assert ":14: the last record is incomplete" in loaded.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("t4", "t5", "t5 more than once"), ("t4", "stranger", "lacks t4 and has stranger"), ("t4", "", "no name")],
)
def test_tips_are_checked_in_every_tree(old, new, cause, write):
    with pytest.raises(InputError, match=f":9: .*{cause}"):
        read(write("".join([*LINES[:8], LINES[8].replace(old, new), *LINES[9:]])))


def test_shared_taxa_prunes_within_and_between_files(write):
    odd = write("".join([*LINES[:8], LINES[8].replace("t4", "stranger"), *LINES[9:]]), "a.t")
    loaded = read(odd, write(CLEAN.replace("t0", "other"), "b.t"), shared_taxa=True, lengths=True)
    shared = ["t1", "t2", "t3", "t5", "t6", "t7", "t8"]
    for chain in loaded.chains:
        assert named_splits(chain.trees) == [splits_of(tree, taxa=shared) for tree in TREES]
        assert sorted(chain.trees.tree(6).tip_names) == shared


def test_decimal_commas_and_summaries_are_named(write):
    with pytest.raises(InputError, match="decimal commas"):
        read(write(CLEAN.replace("0.125", "0,125")), shared_taxa=True)
    with pytest.raises(InputError, match="summary and not a chain"):
        read(DATA / "mrbayes" / "converged.trprobs")


def test_awkward_labels(write):
    names = ["'Ant (red), sp. 1'", '"Bee\'s kin"', "'O''Cat [x];'", "O'Dog|2019", "end", "2"]
    header = "#NEXUS\nbegin trees;\ntranslate " + ",".join(f"{i} {name}" for i, name in enumerate(names, 1))
    sample = read(write(header + ";\ntree a = ((1,2),(3,4),(5,6));")).chains[0].trees
    assert sample.taxa == ("2", "Ant (red), sp. 1", "Bee's kin", "O'Cat [x];", "O'Dog|2019", "end")
    assert ("2", "end") in named_splits(sample)[0]


def test_resumed_and_restarted_runs(write):
    loaded = read(write(nexus_text(TREES, generations=[0, 10, 20, 30, 20, 30, 40, 0, 10, 20, 30, 40])))
    assert [named_splits(chain.trees) for chain in loaded.chains] == [SPLITS[:2] + SPLITS[4:7], SPLITS[7:]]
    assert "dropped 2 samples" in loaded.warnings[0]


@pytest.mark.parametrize(
    ("text", "rooted"),
    [
        ("#NEXUS\nbegin trees; tree gen.0 = [&R] ((a,b),(c,d));", True),
        ("#NEXUS\nbegin trees; tree rep.1 = ((a:1,b:1):1,(c:1,d:1):1);", False),
        ("#NEXUS\nbegin trees; tree STATE_0 = ((a:1,b:2):1,(c:1,d:1):1):0.0;", True),
        ("Iteration\tPosterior\tpsi\n0\t-1.5\t((a:1,b:2):1,(c:1,d:1):1);\n", True),
        ("Iteration\tPosterior\tpsi\n0\t-1.5\t((a:1,b:2):1,c:1,d:1);\n", False),
        ("((a:1,b:2):1,(c:1,d:1):0);", False),
        ("((a:1,b:1):1,(c:1,d:1):1);", True),
        ("[&U] ((a:1,b:1):1,(c:1,d:1):1);", False),
    ],
)
def test_rooting_follows_the_program(text, rooted, write):
    assert read(write(text)).chains[0].trees.rooted is rooted
    assert read(write(text), rooted=not rooted).chains[0].trees.rooted is not rooted


def test_revbayes_table_with_replicates_and_an_unfinished_row(write):
    rows = [f"{i}\t{i % 2}\t-{i}.5\t{text_of(tree, lambda: '[&index=1]:0.1')};\n" for i, tree in enumerate(TREES)]
    loaded = read(write("Iteration\tReplicate_ID\tPosterior\tpsi\n" + "".join(rows) + rows[0][:30]), rooted=False)
    assert [named_splits(chain.trees) for chain in loaded.chains] == [SPLITS[0::2], SPLITS[1::2]]
    assert loaded.chains[1].trace["Posterior"][0] == -1.5
    assert ":14: the last record is incomplete" in loaded.warnings[0]


def rerooted(tree, rng):
    for _ in range(rng.integers(1, 6)):
        inner = [child for child in tree if not isinstance(child, str)]
        child = inner[rng.integers(len(inner))]
        rest = tuple(other for other in tree if other is not child)
        tree = tuple(sorted((*child, rest), key=lambda _: rng.random()))
    return tree


@pytest.mark.parametrize("seed", range(20))
def test_splits_follow_the_definition_however_the_tree_is_written(seed):
    rng = np.random.default_rng(seed)
    taxa = int(rng.integers(4, 150))
    trees = [random_tree(rng, taxa, polytomies=0.2) for _ in range(4)]
    assert named_splits(sample_of(trees, rooted=True)) == [splits_of(tree, rooted=True) for tree in trees]
    sample = sample_of(trees + [rerooted(tree, rng) for tree in trees])
    assert named_splits(sample) == [splits_of(tree) for tree in trees] * 2
    assert sample.rows.sizes.tolist() == [len(splits_of(tree)) for tree in trees] * 2


def test_depth_is_unbounded(write):
    depth = 30_000
    path = write(("(" * depth + "t" + "".join(f",t{index})" for index in range(depth)) + ";\n") * 2)
    assert read(path, rooted=True).chains[0].trees.rows.sizes.tolist() == [depth - 1] * 2


def test_lengths_are_kept_only_on_request_and_read_to_full_precision(write):
    lengths = ["0", "1.5", "-2e-3", "9.99999993922529E-8", "123456789012345678901.5", ".25", "3.", "4.9e-320"]
    path = write("(" + ",".join(f"t{i}:{length}" for i, length in enumerate(lengths)) + ");")
    assert read(path).chains[0].trees.nodes is None
    found = read(path, lengths=True).chains[0].trees.tree(0).length[:-1]
    np.testing.assert_allclose(found, list(map(float, lengths)), rtol=5e-16, atol=1e-323)


def test_bare_newick_has_no_generations(write):
    path = write(newick_text(TREES))
    assert named_splits(read(path).chains[0].trees) == SPLITS
    with pytest.raises(InputError, match="no generations"):
        read(path, burnin="10gen")


def test_a_consensus_that_is_written_twice_is_one_tree(write):
    trees = "tree con_50_majrule = ((a:1,b:1)0.9:1,c:2);\ntree con_50_majrule = ((a:1,b:1):1,c:2);\n"
    path = write(f"#NEXUS\nbegin trees;\n{trees}end;\n")
    assert len(read(path).chains[0].trees) == 1 and read_single_tree(Reading(path)).tip_names == ("a", "b", "c")
