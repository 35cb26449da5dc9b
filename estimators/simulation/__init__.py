"""Simulation studies: draw a survey many times, estimate each, and compare with the truth.

The engine knows no kind of survey. Each kind supplies scenarios, such as `plots.scenario`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
