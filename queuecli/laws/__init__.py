"""Probability laws on the non-negative reals, and their text form."""
