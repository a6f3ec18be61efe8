"""Stations where the number present goes up and down by one, at rates that depend on it alone."""
