"""Limits in the solver's own form, and the questions that are put to it."""
