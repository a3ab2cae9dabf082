"""The search for the global optimum, which climbs with `steps` and prunes with `bounds`."""
