"""How sure a response and a gain are, and what is charged for the doubt."""
