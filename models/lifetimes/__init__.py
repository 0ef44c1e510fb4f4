"""Lives of units that fail once: their distributions, fits and comparison."""
