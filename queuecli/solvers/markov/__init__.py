"""Markov chains and matrix equations, for laws that are made of exponential phases."""
