"""Video: decoding it, tracking one person in it, and writing it."""
