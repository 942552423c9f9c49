"""Write JSON, within the document that the records came from."""
