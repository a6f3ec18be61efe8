"""How many customers are in the system."""
