"""Why each price is what it is."""
