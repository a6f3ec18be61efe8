"""One sample path."""
