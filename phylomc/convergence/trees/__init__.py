"""Diagnostics of samples of trees."""
