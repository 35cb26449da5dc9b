from .runner import run as run
from .runner import stream as stream
from .study import Study as Study
