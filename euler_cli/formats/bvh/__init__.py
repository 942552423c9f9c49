"""Biovision Hierarchy files: a skeleton, then one line of channels per frame."""
