"""Work units: how they are laid out, claimed and redone, and how far they have come."""
