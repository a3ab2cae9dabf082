"""Schedules, and the processes that serve the store."""
