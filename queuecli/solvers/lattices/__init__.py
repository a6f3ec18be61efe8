"""Queues on a lattice: solved exactly there, and by ever finer lattices everywhere else."""
