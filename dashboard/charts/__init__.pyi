from .fits import intervals as intervals
from .fits import of as of
from .fits import residuals as residuals
from .fits import survey_map as survey_map
from .results import coverage as coverage
from .results import plan_map as plan_map
from .results import precision as precision
from .results import trend as trend
