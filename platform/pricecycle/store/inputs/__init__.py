"""From the imported tables to the records that a run starts with."""
