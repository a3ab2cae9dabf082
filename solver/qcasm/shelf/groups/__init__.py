"""Prices for series that take sales from each other, or share a total. Private to the project."""
