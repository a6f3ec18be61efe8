"""Tables in text files and workbooks: their cells, headers and columns of values."""
