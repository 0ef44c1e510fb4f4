"""A recognised table to a typed log: one module for each family of logs."""
