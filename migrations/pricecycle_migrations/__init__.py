"""Alembic migrations of the store. A released migration is never edited."""
