"""What a run does: the table of its stages, and the work of each."""
