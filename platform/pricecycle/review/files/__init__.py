"""The files that leave the system, and their formats."""
