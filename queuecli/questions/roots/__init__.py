"""The roots and constants inside the formulas."""
