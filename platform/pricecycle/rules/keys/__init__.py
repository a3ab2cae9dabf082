"""The keys of a rule, by topic: each one's type, wording, reason and meaning as limits."""
