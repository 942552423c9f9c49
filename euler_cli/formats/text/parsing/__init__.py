"""Split the lines of a known dialect into records and cells."""
