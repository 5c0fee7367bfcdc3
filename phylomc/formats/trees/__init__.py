"""Trees in NEXUS and Newick."""
