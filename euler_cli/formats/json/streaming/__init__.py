"""Read the long lists of a large document a piece at a time."""
