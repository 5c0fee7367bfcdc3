"""The self-contained page of `check`."""
