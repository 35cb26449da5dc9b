from .contract.fit import Fit as Fit
from .contract.survey import Survey as Survey
from .contract.what_if import WhatIf as WhatIf
from .core.corrections import Correction as Correction
from .core.errors import InputError as InputError
from .core.results import Check as Check
from .core.results import Estimate as Estimate
from .spatial.surface import Surface as Surface
