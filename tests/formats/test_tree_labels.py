"""Remarks, values behind labels, sampled ancestors and reticulations."""

import re

import numpy as np
import pytest

from phylomc import InputError
from phylomc.formats.text.records import Reading, ReadOptions
from phylomc.formats.trees.samples import read_tree_file
from phylomc.formats.trees.single_tree import read_single_tree
from phylomc.mapping.rebuilding import RunTrees
from phylomc.model.run_model import Partition
from tests.support import named_splits, random_tree, read, splits_of


def sample(text, size=2**20, **options):
    data, reading = text.encode(), Reading("file", ReadOptions(lengths=True, **options))
    blocks = [data[at : at + size] for at in range(0, len(data), size)]
    collector = read_tree_file(reading, blocks, text.startswith("#NEXUS"))
    assert reading.warnings == []
    return collector.samples(sorted(collector.all_taxa), True)[0]


def tip_lengths(tree):
    return dict(zip(tree.tip_names, tree.length[tree.tips].tolist(), strict=True))


BPP = "((a #0.0031: 1, b #1.25: 1) #0.002: 2, (c#3e-05: 2, 'd' #0.1: 2) #0.004: 1) #0.005;"
PLAIN = "((a:1,b:1):2,(c:2,d:2):1);"


@pytest.mark.parametrize("size", [1, 7, 2**20])
@pytest.mark.parametrize(
    "text",
    [
        f"{BPP}\n{BPP.replace('31', '47')}\n",
        f"{BPP} 4\n{BPP} 12",
        f"{PLAIN} [TH=3.0, TL=9.0]\n{PLAIN} [TH=3.0, TL=9.0]\n",
        f"#NEXUS\n# it's [open; tree\n#\nbegin trees;\ntree a = {PLAIN}\n# tree x = (y,z);\ntree b = {PLAIN}\n# done",
        f"#NEXUS begin trees; tree a = {PLAIN} tree b = {PLAIN}",
    ],
)
def test_values_and_remarks_are_no_part_of_a_tree(text, size):
    trees = sample(text, size)
    assert named_splits(trees) == [splits_of((("a", "b"), ("c", "d")), rooted=True)] * 2
    assert tip_lengths(trees.tree(1)) == {"a": 1, "b": 1, "c": 2, "d": 2}


def test_names_with_a_hash_stay_whole():
    names = ["sample#1", "sample #2", "lot#1.5", "plot#R1", "'Homo#H'", "'#H1'", "'x,#H1:'", "'y #0.5'"]
    assert set(sample(f"(({','.join(names)})#1[&note=)#H2:],z);").taxa) == {"z", *(name.strip("'") for name in names)}


@pytest.mark.parametrize(
    "network",
    [
        "((a,(b)#H1),(#H1,c));",
        "((a,(b)x#LGT2:1),(x#LGT2:1,c));",
        "((a,#R1[&gamma=0.3]:1),((b)#R1,c));",
        "((a,(b)#H1:1::0.7),(#H1:1::0.3,c));",
        "((a,(b)#1),(#1,c));",
        "((a,(b)x#1),(x#1,c));",
        "((a,(b)x#Hybrid1:1),(x#Hybrid1:1,c));",
        "((a,(b)h[&phi=0.8,tau-parent=yes])s,(h[&phi=0.2,tau-parent=yes],c)t)r;",
        "((a, (b #0.01)h [&tau-parent=no]:1 #0.01)s, (h [&tau-parent=yes], c)t)r;",
        "((a,y[&phi=0.3])x,((b,c),x[&phi=0.1])y)r;",
    ],
)
def test_a_network_is_refused_as_one(network, write):
    with pytest.raises(InputError, match=r":2: this is a network"):
        read(write(f"(a,b,c);\n{network}\n(a,b,c);\n"), skip_broken=True, shared_taxa=True)
    with pytest.raises(InputError, match=r":3: this is a network"):
        read(write(f"Iteration\tx\tpsi\n0\t1\t(a,b,c);\n1\t1\t{network}\n"))


@pytest.mark.parametrize(
    "text",
    [
        "(((a:1,b:1):2)f:3,c:1);",
        "(((a:1,b:1)0.9:2)'f':3,c:1)1.0;",
        "#NEXUS\nbegin trees; translate 1 a, 2 b, 3 c, 4 f; tree t = (((1:1,2:1)x:2)4:3,(3:1)1:0);",
    ],
)
def test_a_sampled_ancestor_is_a_tip_of_no_length(text):
    trees = sample(text)
    assert named_splits(trees) == [splits_of(((("a", "b"), "f"), "c"), rooted=True)]
    assert tip_lengths(trees.tree(0)) == {"a": 1, "b": 1, "c": 1, "f": 0}


@pytest.mark.parametrize(
    "text",
    [
        "(((a,b))0.95,(c)100);",
        "(((a,b))95/1e-3,(c)c);",
        "(((a,b)n1)n2,c)root;",
        "(((a,b)) #0.002,c);",
        "((a[&phi=0.1],b[&phi=0.2])n1[&phi=0.3],c)root;",
        "#NEXUS\nbegin taxa; taxlabels a b c; end; begin trees; tree t = (((a,b))clade,c);",
    ],
)
def test_other_inner_labels_are_no_taxa(text):
    assert sample(text).taxa == ("a", "b", "c")


@pytest.mark.parametrize("seed", range(5))
def test_ancestors_read_as_the_tips_that_they_stand_for(seed):
    rng = np.random.default_rng(seed)

    def written(tree):
        if isinstance(tree, str):
            return f"{tree}[&index=1]"
        rest, last = sorted(tree, key=lambda child: isinstance(child, str))
        if isinstance(last, str) and rng.random() < 0.6:
            return f"({written(rest)}){written(last)}"
        return f"({written(rest)},{written(last)})"

    trees = [random_tree(rng, list(map(str, range(20)))) for _ in range(10)]
    found = sample("".join(written(tree) + ";\n" for tree in trees), size=700)
    assert named_splits(found) == [splits_of(tree, rooted=True) for tree in trees]


def test_an_ancestors_rate_belongs_to_the_branch_above_it():
    text = re.sub(r"@(\d)", r"[&rate=\1]", "((a@2:1)f@3:5,c@4:1);")
    trees = RunTrees(sample(text, annotations=True))
    assert trees.tree(0, Partition(branch_rates="rate")).length[:-1].tolist() == [2, 0, 15, 4]


def test_a_single_tree_keeps_its_inner_names():
    assert read_single_tree(Reading(""), b"((a:1)f:1,c:1)r;").names == ("a", "f", "c", "r")


def test_small_trees_written_to_six_decimals_are_ultrametric(write):
    tree = "((a:0.000101,b:0.000102):0.000203,c:0.000303);\n"
    assert read(write(tree * 3)).chains[0].trees.rooted
    assert not read(write(tree.replace("303", "353") * 3)).chains[0].trees.rooted


@pytest.mark.parametrize("partitions", ["0", "0,1", "0-3,5"])
def test_exabayes_trees_have_generations_whatever_their_partitions(partitions):
    trees = "".join(f"\ttree gen.{500 * i}.{{{partitions}}} = [&U] {PLAIN}\n" for i in range(4))
    assert sample(f"#NEXUS\nbegin trees;\n{trees}end;\n").generations.tolist() == [0, 500, 1000, 1500]


def test_a_lost_comma_in_a_translate_block_joins_no_names():
    text = "#NEXUS\nbegin trees; translate 1 plot 2 a, 2 b, 3 c, 4 d; tree t = ((1,2),3,4);"
    assert sample(text).taxa == ("b", "c", "d", "plot 2 a")
    with pytest.raises(InputError, match="lacks a comma before 3"):
        sample(text.replace("b,", "b"))
