from .batching.run import batch as batch
from .reporting.build import report as report
from .reporting.document import Report as Report
from .service.factory import create_app as create_app
