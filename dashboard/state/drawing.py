"""A region that is being drawn on the map."""

import re

import numpy as np
import param
import shapely

from dashboard.state.analysis import Analysis
from dashboard.state.decisions import Decisions
from estimators.analysis.outlining import Places, polygon_of
from estimators.core.errors import InputError, counted
from estimators.spatial.projection import transformed

_MOST_CORNERS = 500
_NUMBER = r"[-+]?\d+(?:\.\d+)?"


class Drawing(param.Parameterized):
    places = param.Parameter(None, doc="What it is drawn round. None if not drawing.")
    corners = param.Parameter((), doc="Those so far, on the plane of the places.")
    problem = param.String("")

    def __init__(self, analysis: Analysis, decisions: Decisions) -> None:
        super().__init__()
        self._analysis, self._decisions = analysis, decisions
        self._about: object = None
        analysis.param.watch(lambda *_: self._stop_if_outdated(), ["busy", "active"])

    @property
    def possible(self) -> Places | None:
        analysis = self._analysis
        return analysis.findings.places if analysis.has_read_the_files else None

    @property
    def units(self) -> str:
        """What was searched. A label such as "Lines or points" is settled by the shapes."""
        names = self._analysis.kind.files[0].label.lower().split(" or ")
        places = self.possible
        return names[-1] if places and not shapely.get_dimensions(places.shapes).any() else names[0]

    def start(self) -> None:
        self._about = self._survey()
        self.param.update(places=self.possible, corners=(), problem="")

    def stop(self) -> None:
        self.param.update(places=None, corners=(), problem="")

    def add_corner(self, x: float, y: float) -> None:
        if self.places and np.isfinite([x, y]).all() and len(self.corners) < _MOST_CORNERS:
            self.param.update(corners=(*self.corners, (x, y)), problem="")

    def type_corner(self, text: str) -> None:
        """In the survey's own coordinates."""
        numbers = re.fullmatch(rf"\s*({_NUMBER})[\s,;]+({_NUMBER})\s*", text.replace("−", "-"))
        if self.places and numbers:
            plane, typed = self.places.plane, np.array([numbers.groups()], dtype=float)
            if np.isfinite(corner := transformed(typed, plane.source_crs, plane.crs)[0]).all():
                self.add_corner(*corner.tolist())
                return
        self.problem = "Type a corner as two numbers, east and then north, as in the survey's file."

    def undo_corner(self) -> None:
        self.param.update(corners=self.corners[:-1], problem="")

    def finish(self) -> None:
        """A faulty outline stays on the map, to be mended."""
        if not self.places:
            return
        try:
            outline = self.places.drawn(self.corners)
        except InputError as error:
            self.problem = error.with_flags
            return
        self.stop()
        self._decisions.take_outline(outline)

    def take_hull(self) -> None:
        if (places := self.possible) and places.hull:
            self.stop()
            self._decisions.take_outline(places.hull)

    def progress(self) -> str:
        if len(self.corners) < 3:
            so_far = f" {counted(len(self.corners), 'corner')} so far." if self.corners else ""
            return f"Click the region's corners on the map, in order round its edge.{so_far}"
        if fault := self.places.fault(self.corners):
            return str(fault)
        area = self.places.plane.area_text(polygon_of(self.corners).area)
        met, rows = self.places.met_by(self.corners), len(self.places.shapes)
        return f"{len(self.corners)} corners enclose {area}, with {met:,} of the {rows:,} {self.units}."

    def _survey(self) -> object:
        analysis, reading = self._analysis, self._analysis.reading
        first = analysis.tables()[analysis.kind.files[0].name]
        return first and (first.name, first.checksums), reading.x, reading.y, reading.crs

    def _stop_if_outdated(self) -> None:
        if self.places and (self._about != self._survey() or not self._analysis.active):
            self.stop()
