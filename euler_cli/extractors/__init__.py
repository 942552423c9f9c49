"""Methods that solve R = Rz(c)·Ry(b)·Rx(a) for (a, b, c), and their registry."""
