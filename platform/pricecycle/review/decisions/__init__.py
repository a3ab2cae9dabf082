"""Overrides and approvals: what they ask, what they would undo, and what stands."""
