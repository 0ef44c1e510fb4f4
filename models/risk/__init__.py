"""Risks and decisions that follow from stated chances and distributions."""
