"""Find the records of a document, and flatten each into its leaves."""
