from .programme import Programme as Programme
from .programme import compare as compare
from .running import run as run
