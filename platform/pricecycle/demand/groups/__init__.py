"""How the SKUs of a group press on each other's sales."""
