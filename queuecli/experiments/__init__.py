"""Experiments: specs, their sweeps, running them, and the tables and charts that result."""
