"""What the user is told of columns that were refused, left alone, or read against an option."""
