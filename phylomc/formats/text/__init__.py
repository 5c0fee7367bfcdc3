"""Text sources: opening and recognising files, and the cells, numerals and records in them."""
