"""Simulated bare sensors, and training the network that labels them."""
