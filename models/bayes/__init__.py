"""Posteriors without a closed form: partial pooling and growth. PyMC is imported by `backend` alone."""
