"""Which columns of a survey's tables have which job."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from estimators.io.names import are_alike
from estimators.io.table import Table
from estimators.transects.reading import classes, point_columns, sampler
from estimators.transects.reading.lines import (
    EFFORT_STEM,
    SEGMENT_NAMES,
    STRATUM_NAMES,
    TRANSECT_NAMES,
    YEAR_NAMES,
    measured,
    named,
    with_a_unit,
)
from estimators.transects.reading.sightings import DISTANCE_STEM, RADIAL_STEM

LINE_USES = ("segment", "transect", "strata", "years", "effort")
_TRANSLATED_DISTANCE = "dist[aâ]ncia|distanza?|entfernung|abstand|afstand|avst[aå]nd"


@dataclass(frozen=True)
class Columns:
    """Each is None if there is no such column. `distance` and `limits` are the sightings'."""

    segment: str | None
    transect: str | None
    strata: str | None
    years: str | None
    effort: str | None
    distance: str | None
    limits: tuple[str, ...] = ()
    """The two that hold the ends of each sighting's class."""
    points: bool = False
    outer: tuple[str, ...] = ()
    """Those in each of which the labels start again."""
    visits: tuple[str, ...] = ()
    """Those that tell a point's visits apart."""
    shared_visits: tuple[str, ...] = ()
    """Those of them that a table of sightings has too."""

    @classmethod
    def from_tables(
        cls, lines: Table, sightings: Table | None, region: Table | None, given: Mapping[str, Any]
    ) -> "Columns":
        """Those that the user named in `given`, and else those with the usual names."""
        seen = sightings or lines
        limits = classes.limit_columns(seen)
        distance = distance_column(seen, given)
        points = sampler.is_from_points(lines, seen, distance, given)
        segment = named(lines, given.get("segment"), "--segment", SEGMENT_NAMES)
        transect = named(lines, given.get("transect"), "--transect", TRANSECT_NAMES)
        if points and given.get("segment") is None and not lines.matching(SEGMENT_NAMES[:1]):
            labels = point_columns.point_labels(lines, plain=bool(segment or transect))
            segment = next((label for label in labels if label != transect), segment)
        if sightings and not (segment or transect):
            shared = (c for c in lines.matching(("id", "label", "name")) if sightings.matching([c]))
            segment = next(shared, None)
        name = given.get("strata")
        of_the_region = name and not lines.matching([name]) and region and region.matching([name])
        found = cls(
            segment,
            transect,
            None if of_the_region else named(lines, name, "--strata", STRATUM_NAMES),
            named(lines, given.get("years"), "--years", YEAR_NAMES),
            point_columns.effort_column(lines)
            if points and given.get("effort") is None
            else measured(lines, given.get("effort"), "--effort", EFFORT_STEM),
            distance,
            limits if distance and limits and classes.hold(seen, limits, distance) else (),
            points,
        )
        if points and found.label:
            return found._with_visits(lines, sightings)
        if (
            segment
            and transect
            and not sightings
            and point_columns.varies_within(lines, transect, [*filter(None, found.keys)])
        ):
            return replace(found, outer=(transect,))
        return found

    @property
    def label(self) -> str | None:
        """Of the point, or of the shortest stretch of line that has one."""
        return self.segment or self.transect

    @property
    def keys(self) -> list[str | None]:
        """Together they tell a line, since labels may start again in each stratum and year."""
        return [self.label, self.strata, self.years, *self.outer, *self.shared_visits]

    @property
    def of_distance(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, [self.distance, *self.limits])))

    def _with_visits(self, points: Table, sightings: Table | None) -> "Columns":
        keys = [*filter(None, self.keys)]
        outer = point_columns.outer_labels(points, keys, self.transect)
        visits, effort = (
            point_columns.visit_columns(points, [*keys, *outer]),
            self.effort,
        )
        if effort in visits:
            effort = None
        others = sightings.columns if sightings else []
        shared = tuple(name for name in visits if any(are_alike(name, other) for other in others))
        # Dates are written in too many ways to tie rows by, where a visit's number will do.
        return replace(
            self, effort=effort, outer=outer, visits=visits,
            shared_visits=tuple(c for c in shared if not points.parsed(c)[1].any()),
        )  # fmt: skip


def distance_column(table: Table, given: Mapping[str, Any]) -> str | None:
    if (name := given.get("distance")) is not None:
        return named(table, name, "--distance", ())
    stems = [DISTANCE_STEM, RADIAL_STEM, _TRANSLATED_DISTANCE]
    from_the_observer = given.get("sampler") == "point" or given.get("angle") not in (None, "none")
    if from_the_observer:
        stems = [RADIAL_STEM, *stems, "range|radius|r"]
    stem = next((stem for stem in stems if with_a_unit(table, stem)), DISTANCE_STEM)
    exact = measured(table, None, "--distance", stem)
    if exact and table.text(exact).ne("").any():
        return exact
    return next(iter(classes.limit_columns(table) or classes.label_columns(table)), exact)
