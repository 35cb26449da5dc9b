from .errors import InputError as InputError
from .results import Check as Check
from .results import Estimate as Estimate
from .surface import Surface as Surface
