"""Queues whose gaps are made of exponential phases, with any laws of service."""
