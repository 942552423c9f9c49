"""Xsens MVNX: XML with a frame to an element."""
