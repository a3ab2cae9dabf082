"""The typed records that pass between the stages of a cycle. They know nothing of the store."""
