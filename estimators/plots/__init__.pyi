from .fitting import fit as fit
from .fjord import example as example
from .result import Fit as Fit
from .scenarios import scenario as scenario
from .scenarios import scenario_like as scenario_like
from .sensitivity import knot_sensitivity as knot_sensitivity
from .survey import Survey as Survey
from .survey import read as read
