"""What the name of an output file asks for."""

import os


def suffix_of(path: str) -> str:
    return os.path.splitext(path.lower().removesuffix(".gz"))[1][1:]


def is_newick_name(path: str) -> bool:
    return suffix_of(path) in ("nwk", "newick", "nw")


def is_tree_name(path: str) -> bool:
    return is_newick_name(path) or suffix_of(path) in ("nex", "nexus", "nxs", "tre", "tree", "trees", "mcc")
