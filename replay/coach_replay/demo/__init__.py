"""The demo's dance, and the simulated student who dances it."""
