"""The columns that each kind of file has, and the headers under which they stand."""
