"""One discrete trait: its jumps, dwelling times and ancestral states, with nothing simulated."""
