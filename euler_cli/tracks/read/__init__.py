"""How the numbers of a track are read: their order, layout and unit, and then their values."""
