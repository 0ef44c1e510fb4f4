"""The routes under /api/v1. Importing a module adds its routes to the blueprint."""

from failfit.app.service.api import jobs, logs, reports, stateless
from failfit.app.service.api.operations import api

__all__ = ["api", "jobs", "logs", "reports", "stateless"]
