"""Quaternions and matrices: their algebra, their checks, and interpolation across gaps."""
