"""The autocorrelation of the gaps between departures."""
