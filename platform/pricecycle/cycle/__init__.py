"""A run: its snapshot, its work units, and the embedded runner that executes them."""
