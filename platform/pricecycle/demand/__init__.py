"""Learning from sales history how demand responds to price. docs/demand.md describes the model."""
