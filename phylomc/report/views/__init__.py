"""What each command shows on a terminal, one module per command."""
