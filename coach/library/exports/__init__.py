"""Videos that coach draws, to be sent in any chat."""
