"""The report: one HTML file that holds a run, and works offline."""
