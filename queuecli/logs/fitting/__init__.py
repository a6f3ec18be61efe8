"""Laws for recorded times, by maximum likelihood. Importing a module here brings in SciPy."""
