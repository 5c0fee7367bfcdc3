"""Tables of traits, nodes and edges."""
