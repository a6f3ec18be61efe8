"""The questions: each turns a queue and its options into rows, exactly or by simulation."""
