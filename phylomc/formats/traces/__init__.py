"""Traces of every program."""
