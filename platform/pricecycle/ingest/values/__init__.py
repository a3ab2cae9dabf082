"""Numbers, dates and flags from their texts. A text with two readings is refused."""
