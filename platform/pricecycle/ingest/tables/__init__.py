"""A source as typed chunks of the rows that hold data, with an account of the others."""
