"""Rules as people write them: TOML files, tables, and the faults in either."""
