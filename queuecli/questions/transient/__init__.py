"""A queue on its way from a given start."""
