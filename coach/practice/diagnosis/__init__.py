"""What is wrong, and what to say about it."""
