"""From a typed log to the report document."""
