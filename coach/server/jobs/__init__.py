"""Slow work, done away from the event loop."""
