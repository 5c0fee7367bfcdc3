"""The checks of an analysis, and the verdict that follows from them."""
