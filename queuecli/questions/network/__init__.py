"""How long customers wait in a network of stations."""
