"""The database: its tables, and the queries that move records in and out of them."""
