"""Sales history, made ready to learn from."""
