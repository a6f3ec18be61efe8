"""Benchmarks. `make bench` runs them in an environment of their own, with the peers."""
