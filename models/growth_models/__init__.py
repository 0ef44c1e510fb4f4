"""Reliability growth: models of a failure rate that changes as a system is tested and fixed."""
