"""Methods that find a Laplace transform, and invert it."""
