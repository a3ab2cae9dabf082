"""Where users wait, against release 0.1.0 in the same run and in turns."""
