from .design import Design as Design
from .drawing import draw_plots as draw_plots
from .effort import best_for_budget as best_for_budget
from .effort import for_target as for_target
from .published import expansion_estimate as expansion_estimate
from .setting import Setting as Setting
