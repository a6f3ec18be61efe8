"""Files and text as people write and save them. Nothing here knows about laws or queues."""
