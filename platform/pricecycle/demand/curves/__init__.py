"""What was learned, as the curves and seasons that a plan is made on."""
