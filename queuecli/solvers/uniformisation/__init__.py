"""Markov chains over time, by uniformisation.

Let a clock tick at random, at a rate no lower than that of any state's moves. The chain is then a
matrix P applied once for each tick, and its law at time t is the sum of p P^k weighted by the
Poisson chance of k ticks. Every term is positive, so nothing cancels, and what is cut off is known.
"""
