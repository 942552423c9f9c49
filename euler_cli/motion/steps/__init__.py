"""The steps that change the motion, a file each. `order` lists them."""
