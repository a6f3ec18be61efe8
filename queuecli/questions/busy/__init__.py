"""Busy and idle periods."""
