"""Stations that are Markov chains when looked at only at arrivals, or only at departures."""
