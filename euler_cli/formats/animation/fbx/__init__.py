"""Binary FBX 7.x. `takes.read_takes` is the way in."""
