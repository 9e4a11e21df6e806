"""Which column holds what, and which station and date each row belongs to."""
