"""Repeat visits to sites: a hierarchical spatial model of abundance and occurrence.

Royle, J. A., Kéry, M., Gautier, R. and Schmid, H. (2007). Hierarchical spatial models of abundance and
occurrence from imperfect survey data.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
