"""From a typed log to the report, and from the report to its renderings."""
