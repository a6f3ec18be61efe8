"""The publications: their specs, their printed numbers against computed ones, and the report."""
