"""Simulation of stations, by compiled event loops.

Numba is slow to import, and only `compiled` imports it. So `station_measures` and `station_path`
import the modules with compiled loops only when a simulation starts.
"""
