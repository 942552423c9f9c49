"""The clock: which columns tell when, the times in their cells, and the steps between them."""
