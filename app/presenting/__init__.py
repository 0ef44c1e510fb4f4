"""From results to a page: what to say, in which order, in plain words. No format is chosen here."""
