"""Inspect, plot and compare: the figures first, and their drawing apart."""
