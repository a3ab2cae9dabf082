import pytest

on_postgresql = pytest.mark.parametrize("store_url", ["postgresql"], indirect=True)
"""For a test that would learn nothing more from running on SQLite too."""
on_sqlite = pytest.mark.parametrize("store_url", ["sqlite"], indirect=True)
"""For one that would learn nothing more from PostgreSQL."""
