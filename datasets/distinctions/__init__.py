"""The tests that tell apart layouts with like columns."""
