"""Named tables as TSV, JSON, terminal text, figures and HTML."""
