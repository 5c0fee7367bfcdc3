"""The peer of tree ESS: rapidtrees' RF matrix of a MrBayes tree file, after a burn-in of a quarter."""

import sys

import rapidtrees

with open(sys.argv[1]) as file:
    trees = [line[line.index("(") :].strip() for line in file if line.lstrip().startswith("tree ")]
trees = trees[len(trees) // 4 :]
rapidtrees.pairwise_rf_from_newick_iter(list(map(str, range(len(trees)))), iter(trees), [{}], [0] * len(trees))
