"""The methods, one a file. `methods` is the table of which answers what, for which queue."""
