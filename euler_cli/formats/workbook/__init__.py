"""Workbooks, read through calamine."""
