"""Real surveys from the papers. They belong to their owners, so they are fetched on first use."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
