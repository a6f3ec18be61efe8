"""Tables and charts as plain data. Nothing here knows about queues, or how to draw."""
