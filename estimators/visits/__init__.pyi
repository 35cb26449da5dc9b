from .fitting import fit as fit
from .result import Fit as Fit
from .scenarios import scenario as scenario
from .scenarios import scenario_like as scenario_like
from .simulated import example as example
from .survey import Survey as Survey
from .survey import read as read
