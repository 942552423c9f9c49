"""Bytes in and out: files, pipes, compression and lines."""
