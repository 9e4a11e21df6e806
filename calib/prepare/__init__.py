"""A network's records as the models see them."""
