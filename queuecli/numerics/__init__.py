"""Numerical building blocks. Nothing here knows about laws or queues."""
