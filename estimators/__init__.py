"""The statistics of wildtally. Each kind of survey is a subpackage: `from estimators import plots`.

Public names load on first use, so that the command line can read the options without NumPy.
They are listed in the `__init__.pyi` beside each `__init__.py`; all else is internal.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
