"""Find a model's parameters, and say how far to trust them."""
