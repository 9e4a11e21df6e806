"""Tables that people read: coefficients, estimates, trends and cautions."""
