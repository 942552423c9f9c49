"""Files of keyed animation, each take of which is evaluated into one `Animation`."""
