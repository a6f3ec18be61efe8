"""The meaning of a log: from a table to its customers, their days, and what stands out."""
