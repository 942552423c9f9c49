"""Write the parts of the docs that come from the program."""
