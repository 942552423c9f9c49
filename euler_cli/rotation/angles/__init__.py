"""One pose as Euler angles: the one order that extractors solve, and its two solutions."""
