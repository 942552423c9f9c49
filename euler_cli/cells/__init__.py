"""Tables, their columns and their cells; numbers parsed and printed."""
