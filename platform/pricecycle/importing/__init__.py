"""From typed chunks to the store. Each import is one transaction, and accounts for every row."""
