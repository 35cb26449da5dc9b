"""Every map and chart as a HoloViews or GeoViews object, for Bokeh or Matplotlib.

`estimators` describes each picture as plain data, and this package turns that into elements that
compose with `*` and `+` and take `.opts`. The public names are listed in `__init__.pyi`.
"""

import lazy_loader

# At once, so that a `panel.extension()` that follows prepares the notebook for HoloViews too.
import dashboard.charts.backends  # noqa: F401

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
