"""Formulas and recurrences for queues with an exponential or a geometric law."""
