"""The fewest servers that meet a set of targets."""
