"""Alignments, features and substitution models."""
