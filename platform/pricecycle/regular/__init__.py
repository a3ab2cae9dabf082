"""Regular prices: what a series costs without promotion or markdown, in every week."""
