"""One file or folder for each format, and the catalogue that lists them."""
