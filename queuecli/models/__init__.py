"""The kinds of model, each a type of its own, and how users describe them."""
