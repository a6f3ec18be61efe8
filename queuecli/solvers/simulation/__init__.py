"""Simulation. It draws from the laws, and shares no mathematics with the exact methods."""
