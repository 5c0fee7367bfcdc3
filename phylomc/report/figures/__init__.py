"""Figures, one module per command. Only these import matplotlib."""
