"""Checking plans: prices in whole numbers, and every claim that the planner makes about them.

This package imports nothing from the solver, `demand` or `pricing`, and from `rules` only the
schema. It states each rule again in the plainest way, so that one mistake cannot pass both sides.
"""
