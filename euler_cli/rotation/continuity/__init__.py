"""Poses in sequence: continuous angles, steadiness at lock, jumps, glitches and the filter."""
