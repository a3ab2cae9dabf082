"""Sources as grids of text, before anything is known about their columns."""
