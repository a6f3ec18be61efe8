"""Text, YAML and tables as people save them. Nothing here knows about laws or queues."""
