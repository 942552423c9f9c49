"""Find where a table stands in its text, and what its columns are called."""
