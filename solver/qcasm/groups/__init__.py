"""Series that take sales from each other, each week by itself. Private to the project."""
