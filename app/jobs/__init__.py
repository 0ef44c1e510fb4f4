"""Long work, done outside the request."""
