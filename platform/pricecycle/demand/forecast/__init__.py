"""Units at named prices, and how well they would have been forecast in the past."""
