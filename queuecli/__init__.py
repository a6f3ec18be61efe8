"""Exact answers for single-server queues."""

__version__ = "1.0.0"
