"""Schedules: their due times, their runs, and what follows those."""
