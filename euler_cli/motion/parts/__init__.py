"""One recording in several parts: side by side with --merge, or in sequence with --stack."""
