"""Tables and charts as console text, files and figures. Nothing here knows about queues."""
