"""What users would write instead. Each takes an input and an output path."""
