"""Each series' log demand as a sum of terms around a drifting level."""
