"""Methods for the law and the autocorrelation of the gaps between departures."""
