"""Posteriors for a failure probability or a rate."""
