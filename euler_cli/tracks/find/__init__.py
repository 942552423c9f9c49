"""Which columns may be a rotation: by their names, their cells, or their values alone."""
