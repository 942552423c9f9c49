"""Parquet and Arrow IPC (Feather)."""
