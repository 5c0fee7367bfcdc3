"""One function per command. Each reads its inputs, runs an analysis and returns named tables."""
