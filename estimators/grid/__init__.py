"""Counts on some of the sites of a frame, turned into a total by finite population block kriging.

Higham, M., Ver Hoef, J., Madsen, L. and Aderman, A. (2020). Adjusting a finite population block
kriging estimator for imperfect detection. Environmetrics, e2654. doi:10.1002/env.2654
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
