"""A module for each command or group. Each parses, calls a service, and shows the answer."""
