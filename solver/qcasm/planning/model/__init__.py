"""The problem as kernels read it: variables, their pieces and ranges, and the edges between."""
