"""Text to numbers, dates and states, a column at a time."""
