"""Planning series together: those that take sales from each other, or share a total."""
