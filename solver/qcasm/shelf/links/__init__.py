"""The paths of items that limit one another."""
