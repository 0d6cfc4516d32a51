"""Benchmarks of accuracy, size and speed. `./run bench --help` lists them; docs/figures.md has the results."""
