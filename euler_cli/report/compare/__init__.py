"""`euler compare`: how far the rotations of two files are apart."""
