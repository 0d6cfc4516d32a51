"""One reader for each kind of file. A reader gives named points as the file has them, and knows nothing of bodies."""
