"""Streets or imagery under a map. The browser fetches the tiles, and says so if it cannot."""

from dataclasses import dataclass
from typing import Any

from bokeh.models import CustomJS, Pane, Plot, WMTSTileSource
from bokeh.models.dom import HTML

from dashboard.views import palettes
from estimators.core.errors import InputError


@dataclass(frozen=True)
class BaseMap:
    url: str
    attribution: str
    max_zoom: int


BASE_MAPS = {
    "streets": BaseMap(
        "https://tile.openstreetmap.org/{Z}/{X}/{Y}.png", "© OpenStreetMap contributors", 19
    ),
    "imagery": BaseMap(
        "https://server.arcgisonline.com/ArcGIS/rest/services/World_Imagery/MapServer/tile/{Z}/{Y}/{X}",
        "© Esri, Maxar, Earthstar Geographics and the GIS User Community",
        17,
    ),
}
FAILED = "The base map could not be loaded. It needs the internet; the results do not."
_NOTICE = {
    "position": "absolute", "top": "14px", "left": "72px", "max-width": "55%", "padding": "4px 8px",
    "font": f"12px/16px {palettes.FONT}", "color": "#704400", "background": "#fff6e2",
    "border": "1px solid #d98e04", "border-radius": "4px", "pointer-events": "none",
}  # fmt: skip

# Bokeh tells nobody of a tile that fails, so this asks for one in the middle of the view.
_PROBE = """
const world = 2 * Math.PI * 6378137, width = Math.abs(x.end - x.start)
if (!(width > 0 && isFinite(y.start))) return
const zoom = Math.max(0, Math.min(most, Math.round(Math.log2(2 * world / width)))), tiles = 2 ** zoom
const column = Math.floor(((x.start + x.end) / 2 / world + 0.5) * tiles)
const row = Math.floor((0.5 - (y.start + y.end) / 2 / world) * tiles)
const address = url.replace("{Z}", zoom).replace("{X}", ((column % tiles) + tiles) % tiles)
  .replace("{Y}", Math.max(0, Math.min(tiles - 1, row)))
if (address == notice.tags[0]) return
notice.tags = [address]
const tile = new Image(), say = (failed) => () => {
  clearTimeout(patience)
  if (address == notice.tags[0]) notice.visible = failed
}
const patience = setTimeout(say(true), 8000)
Object.assign(tile, {onload: say(false), onerror: say(true), src: address})
"""


def named(choice: bool | str | None, crs: Any) -> BaseMap | None:
    """The base map for a survey in `crs`. True means streets."""
    if not choice:
        return None
    if (name := "streets" if choice is True else choice) not in BASE_MAPS:
        raise InputError(f"`base_map` must be False, 'streets' or 'imagery', not {choice!r}.")
    if not (crs and crs.geodetic_crs):
        raise InputError("The survey has no place on the Earth, so it cannot have a base map.")
    return BASE_MAPS[name]


def add_tiles(plot: Plot, base_map: BaseMap) -> None:
    plot.add_tile(WMTSTileSource(**vars(base_map)))
    report_failure(plot, base_map)


def report_failure(plot: Plot, base_map: BaseMap) -> None:
    notice = Pane(
        elements=[HTML(f'<div role="status">{FAILED}</div>')],
        styles=_NOTICE, visible=False, syncable=False,
    )  # fmt: skip
    plot.elements = [*plot.elements, notice]
    ranges = {"x": plot.x_range, "y": plot.y_range}
    probe = CustomJS(
        args={**ranges, "notice": notice, "url": base_map.url, "most": base_map.max_zoom},
        code=_PROBE,
    )
    for extent in ranges.values():
        extent.js_on_change("end", probe)
