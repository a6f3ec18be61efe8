"""A day of changing demand: waits and staffing, interval by interval."""
