"""Which columns are which rotation: found by name, confirmed by value, never guessed."""
