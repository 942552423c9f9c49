"""Bytes to batches of Arrow arrays, and back."""
