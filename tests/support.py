"""Test data, and small generators. A tree here is a name or a tuple of trees."""

import csv
import pkgutil
from importlib import import_module
from pathlib import Path

import numpy as np
from numba.extending import is_jitted

import phylomc
from phylomc.formats.text.records import Reading, ReadOptions
from phylomc.formats.trees.samples import read_tree_file
from phylomc.inputs.loading import load

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "testdata"
CONVERGED = str(DATA / "mrbayes" / "converged")
UNCONVERGED = str(DATA / "mrbayes" / "unconverged")


def program_values(path, skip=0):
    """A table that another program wrote, by its first column."""
    rows = csv.DictReader(Path(path).read_text().replace("\t\t", "\t").splitlines()[skip:], delimiter="\t")
    return {next(iter(row.values())).strip(): {k.strip(): v for k, v in row.items() if k} for row in rows}


def read(*paths, lengths=False, **options):
    return load(paths, ReadOptions(lengths=lengths, summary_tree=True), **{"burnin": 0, **options})


def autoregressive(rng, n, rho, columns=None):
    from scipy.signal import lfilter

    noise = rng.normal(size=n if columns is None else (columns, n))
    noise[..., 1:] *= np.sqrt(1 - rho**2)
    return lfilter([1], [1, -rho], noise)


def trace_text(columns, step=10):
    rows = [
        "\t".join([str(i * step), *map(repr, map(float, row))])
        for i, row in enumerate(zip(*columns.values(), strict=True))
    ]
    return "\n".join(["\t".join(["state", *columns]), *rows, ""])


def random_tree(rng, taxa, polytomies=0.0):
    nodes = [f"t{index}" for index in range(taxa)] if isinstance(taxa, int) else list(taxa)
    while len(nodes) > 1:
        size = 3 if len(nodes) > 2 and rng.random() < polytomies else 2
        nodes.append(tuple(nodes.pop(rng.integers(len(nodes))) for _ in range(size)))
    return nodes[0]


def sticky_trees(rng, n, taxa=9, stay=0.7, polytomies=0.1):
    """A chain in which each third of the taxa is redrawn now and then."""
    groups = [[f"t{index}" for index in range(start, taxa, 3)] for start in range(3)]
    parts, trees = [None] * 3, []
    for _ in range(n):
        parts = [
            part if part and rng.random() < stay else random_tree(rng, group, polytomies)
            for part, group in zip(parts, groups, strict=True)
        ]
        trees.append(((parts[0], parts[1]), parts[2]))
    return trees


def text_of(tree, length=lambda: ""):
    if isinstance(tree, str):
        return tree
    return "(" + ",".join(text_of(child, length) + length() for child in tree) + ")"


def newick_text(trees):
    return "".join(text_of(tree) + ";\n" for tree in trees)


def nexus_text(trees, step=10, flag="[&U]", generations=None):
    generations = generations or range(0, step * len(trees), step)
    lines = [f"tree gen.{g} = {flag} {text_of(t, lambda: ':0.125')};" for g, t in zip(generations, trees, strict=True)]
    return "\n".join(["#NEXUS", "begin trees;", *lines, "end;", ""])


def sample_of(trees, rooted=False):
    collector = read_tree_file(Reading("trees"), [newick_text(trees).encode()], is_nexus=False)
    return collector.samples(sorted(collector.taxa), rooted)[0]


def tips_of(tree):
    return frozenset([tree]) if isinstance(tree, str) else frozenset().union(*map(tips_of, tree))


def splits_of(tree, rooted=False, taxa=None):
    """From the definition: the non-trivial clades, or each split by the side that names it."""
    taxa = frozenset(taxa or tips_of(tree))
    found, pending = set(), [tree]
    while pending:
        node = pending.pop()
        if not isinstance(node, str):
            pending += node
            side = tips_of(node) & taxa
            if not rooted:
                side = min(side, taxa - side, key=lambda side: (len(side), min(taxa) in side))
            if 1 < len(side) < len(taxa):
                found.add(tuple(sorted(side)))
    return found


def named_splits(sample):
    return [{sample.splits.name(split) for split in sample.rows[tree]} for tree in range(len(sample))]


def kernels():
    """Every compiled function that Python can call."""
    modules = (found.name for found in pkgutil.walk_packages(phylomc.__path__, "phylomc."))
    values = (value for name in modules if "__main__" not in name for value in vars(import_module(name)).values())
    return {value for value in values if is_jitted(value) and value.targetoptions.get("nogil")}
