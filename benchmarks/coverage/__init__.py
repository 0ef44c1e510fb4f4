"""How often each interval misses the truth, by simulation: `python -m benchmarks.coverage`."""
