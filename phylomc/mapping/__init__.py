"""Exact moments of stochastic mapping summaries, and tests built on them (Dhar and Minin 2017)."""
