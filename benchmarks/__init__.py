"""Benchmarks: `make bench` for speed and memory, `make quality` for the curves."""
