"""One item's best path, where its stock may bind."""
