"""Sites, and interpolation between them."""
