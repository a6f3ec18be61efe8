"""Networks of stations: the product form, and model reduction of departure processes."""
