"""Bytes to model and back: opening, recognising, one reader per format."""
