"""How precise a survey will be, and what it takes to reach a given precision.

Takashina, N., Kusumoto, B., Beger, M., Rathnayake, S. and Possingham, H. P. (2018). Spatially
explicit approach to estimation of total population abundance in field surveys. Journal of
Theoretical Biology 453, 88-95. doi:10.1016/j.jtbi.2018.05.013
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
