"""Limits: what rules come to for particular series and weeks, in scaled money."""
