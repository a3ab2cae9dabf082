"""Checking prices against the rules and stock, in whole numbers.

This package imports nothing from the solver or from `pricing`, and from `rules` only the schema.
It states each rule again in the plainest way, so that one mistake cannot pass both sides.
"""
