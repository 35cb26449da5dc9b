"""Names for the array types that the package passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# NumPy's stubs disagree among themselves on float64 and floating, so the dtype is left open.
FloatArray = NDArray[Any]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]
ShapeArray = NDArray[np.object_]
