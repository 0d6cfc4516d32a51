"""One writer for each kind of text file."""
