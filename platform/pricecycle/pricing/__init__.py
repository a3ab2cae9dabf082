"""The solve stage: from curves, stock and rules to prices, each with its reason."""
