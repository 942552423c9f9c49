"""`euler inspect`: what is in a file, and how to convert it."""
