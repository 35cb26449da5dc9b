from .fitting import fit as fit
from .result import Fit as Fit
from .studies.imitation import scenario_like as scenario_like
from .studies.mapped import scenario_on as scenario_on
from .studies.scenarios import scenario as scenario
from .studies.simulated import example as example
from .survey import Survey as Survey
from .survey import read as read
