"""Bytes to grids of text: one module a format, and no knowledge of what a log is."""
