"""Thousands of logs in one call."""
