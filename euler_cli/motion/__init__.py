"""The opened recording, its batches, and the steps that change them."""
