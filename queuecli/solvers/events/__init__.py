"""Simulation of stations, by compiled event loops.

`compiled`, and so `heap`, `arrivals`, `station_loop` and `station_run`, load Numba, which is slow
to import. The other modules import those only when a simulation starts.
"""
