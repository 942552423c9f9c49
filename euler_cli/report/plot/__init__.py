"""`euler plot`: the angles as curves, in an image or in the terminal."""
