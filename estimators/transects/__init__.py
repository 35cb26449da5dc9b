"""Line transect surveys, as a thinned log-Gaussian Cox process and by conventional distance sampling.

Yuan, Y., Bachl, F. E., Lindgren, F., Borchers, D. L., Illian, J. B., Buckland, S. T., Rue, H. and
Gerrodette, T. Point process models for spatio-temporal distance sampling data.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
