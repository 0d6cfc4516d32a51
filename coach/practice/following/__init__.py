"""Where in the reference the dancer is."""
