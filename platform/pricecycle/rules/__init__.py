"""The retailer's rules: what they may say, how they are read, and which series they reach."""
