"""What to practise next, from a dancer's passes. It touches no socket, file or clock."""
