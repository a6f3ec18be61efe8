"""Which laws describe the gaps and the services of a log."""
