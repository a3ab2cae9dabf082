"""The whole stack on one machine, from its own PostgreSQL and Redis programs."""
