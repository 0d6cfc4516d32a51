"""The HTTP routes that the pages use."""
