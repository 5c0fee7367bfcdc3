"""The data that every analysis works on: chains, trees, splits and result tables."""
