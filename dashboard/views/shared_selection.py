"""Selecting a survey's units in one chart of a notebook selects them in all the others.

Each output of a notebook is a Bokeh document of its own, so the link is made in the browser. It
needs no kernel, and works in a saved page too.
"""

import hashlib
from collections.abc import Iterable

import numpy as np
from bokeh.models import ColumnDataSource, CustomJS
from numpy.typing import ArrayLike

_SHARE = """
const [units] = cb_obj.tags, chosen = Array.from(cb_obj.indices)
for (const document of new Set([cb_obj.document, ...(globalThis.Bokeh?.documents ?? [])]))
  for (const model of document?.all_models ?? [])
    if (units && model.tags[0] === units && String(model.indices) != String(chosen))
      model.indices = chosen
"""


def share(source: ColumnDataSource) -> None:
    """Follow, and lead, every source that `identify` found to hold the same units."""
    if not source.selected.tags:
        source.selected.js_on_change("indices", CustomJS(code=_SHARE))
        source.selected.tags = source.tags or [""]


def identify(source: ColumnDataSource, rows: Iterable[object], counts: ArrayLike) -> None:
    """Units are the same if their labels and counts are, whichever fit drew them."""
    digest = hashlib.sha256("\n".join(map(str, rows)).encode())
    digest.update(np.nan_to_num(np.asarray(counts, dtype=float)).astype(np.int64).tobytes())
    source.tags = [f"units {digest.hexdigest()[:16]}"]
    if source.selected.tags:
        source.selected.tags = source.tags
