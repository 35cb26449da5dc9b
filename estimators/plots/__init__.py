"""Counts in plots or photos placed anywhere, turned into a total with spatial basis functions.

Ver Hoef, J. M. and Jansen, J. K. (2014). Estimating abundance from counts in large data sets of
irregularly spaced plots using spatial basis functions. Journal of Agricultural, Biological, and
Environmental Statistics. doi:10.1007/s13253-014-0192-z
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
