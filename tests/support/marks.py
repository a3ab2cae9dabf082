import pytest

on_postgresql = pytest.mark.parametrize("store_url", ["postgresql"], indirect=True)
"""For a test that would learn nothing more from running on SQLite too."""
