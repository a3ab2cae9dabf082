"""One item's allowed prices as the paths through a graph."""
