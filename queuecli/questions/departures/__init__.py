"""The law of the gap between departures."""
