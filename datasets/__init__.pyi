from .bundled import Sample as Sample
from .bundled import sample as sample
from .bundled import samples as samples
from .inspection import Inspection as Inspection
from .limits import Limits as Limits
from .reading import inspect as inspect
from .reading import read as read
