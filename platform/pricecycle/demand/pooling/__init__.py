"""What the series of a catalogue learn from each other."""
