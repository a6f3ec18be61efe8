"""Stations as quasi-birth-death processes: chains whose level, the number present, moves by one."""
