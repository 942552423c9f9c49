"""JSON and JSON Lines. Each leaf of a record is a column that holds its JSON text."""
