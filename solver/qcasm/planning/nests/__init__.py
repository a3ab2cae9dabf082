"""The paper's problem with cross terms: items that take sales from each other."""
