"""A whole analysis, of one survey or of many: its file, its run, and the trend of its totals."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
