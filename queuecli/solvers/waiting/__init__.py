"""Methods for the waiting time, with the sojourn and idle times that go with it."""
