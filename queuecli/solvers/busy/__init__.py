"""Methods for busy periods."""
