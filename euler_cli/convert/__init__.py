"""One input to one output: the quantities written, their columns, and the summary."""
