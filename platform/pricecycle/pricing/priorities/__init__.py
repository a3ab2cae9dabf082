"""When limits cannot all hold: which give way, which conflict, and what an override may break."""
