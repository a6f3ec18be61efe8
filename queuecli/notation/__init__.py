"""Numbers, ranges and units as people type them, and where they were typed."""
