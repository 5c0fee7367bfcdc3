"""Diagnostics of MCMC output: effective sample sizes, burn-in and agreement between runs."""
