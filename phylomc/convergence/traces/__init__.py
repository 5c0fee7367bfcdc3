"""Diagnostics of one number through time."""
