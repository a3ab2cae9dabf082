"""A finished run, for people: its summary, its tables and its files."""
