"""Delimited text: CSV, TSV and columns of spaces."""
