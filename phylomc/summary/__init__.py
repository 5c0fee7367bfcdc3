"""One tree for a sample of trees, with the Monte Carlo error of its supports and ages."""
