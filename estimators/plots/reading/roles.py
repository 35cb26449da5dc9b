"""Which of a user's tables plays which part in a plot survey."""

from collections.abc import Mapping, Sequence

from estimators.io.counts import has_counts
from estimators.io.ends import end_columns
from estimators.io.layer import possible_positions
from estimators.io.names import key
from estimators.io.positions import coordinate_columns
from estimators.io.rival_layers import REGION_NAMES
from estimators.io.sources import Chooser
from estimators.io.table import Table
from estimators.plots.reading.count_guess import count_like, names_animals
from estimators.plots.reading.footprints import area_columns
from estimators.plots.reading.strips import has_distances, length_columns
from estimators.plots.reading.widths import width_columns

_REGION_WORDS = (
    *("region", "outline", "boundary", "extent", *map(key, REGION_NAMES)),
    *("région", "región", "contour", "contorno", "umriss", "grenze"),
)
_PLOT_WORDS = ("plot", "photo", "footprint", "strip", "frame", "image", "line", "transect")
_ANIMAL_WORDS = ("animal", "sighting", "detection", "observation", "annotation", "mark")
_OTHER_WORDS = ("covariate", "knot", "habitat", "depth")


def assign(tables: Sequence[Table], chosen: Mapping[str, Table | None]) -> dict[str, Table | None]:
    """The uploaded table for each role: the one that was chosen, or else the likeliest."""
    roles = dict(chosen)

    def free() -> list[Table]:
        return [table for table in tables if table not in roles.values()]

    if roles["animals"] is None and (pair := _plots_and_animals(free(), roles["plots"])):
        roles["plots"], roles["animals"] = pair
    if roles["plots"] is None and free():
        plots = likely_footprints(free()) if roles["animals"] else likely_plots(free())
        # An outline on its own waits for its plots.
        if len(tables) > 1 or (len(plots.frame) > 1 and not _is_an_outline(plots)):
            roles["plots"] = plots
    outlines = list(filter(_may_be_an_outline, free()))
    if roles["region"] is None and roles["plots"] and outlines:
        roles["region"] = likely_region(outlines, roles["plots"])
    return roles


def usual_columns(role: str, table: Table) -> dict[str, list[str]]:
    if role != "plots":
        return {}
    counts = list(filter(names_animals, count_like(table, coordinate_columns(table) or ())))
    areas = [] if table.dimension > 0 else area_columns(table)
    found = {"count": counts, "area": areas, "strip_width": width_columns(table)}
    return {use: columns for use, columns in found.items() if len(columns) == 1}


def likely_plots(tables: Sequence[Table]) -> Table:
    """The longest table that has a column of counts, unless that is of animals in another's plots.

    One shape alone is an outline.
    """
    if pair := _plots_and_animals(tables, None):
        return pair[0]
    return max(tables, key=lambda t: (len(t.frame) > 1, has_counts(t), len(t.frame)))


def likely_footprints(tables: Sequence[Table]) -> Table:
    """Plots that need have no counts."""
    return max(tables, key=lambda t: (_may_be_plots(t), _named(t, _PLOT_WORDS), len(t.frame)))


def likely_animals(tables: Sequence[Table]) -> Table:
    return max(tables, key=lambda t: (_may_be_animals(t), _named_as_animals(t), len(t.frame)))


def likely_region(tables: Sequence[Table], plots: Table | None = None) -> Table:
    """The shortest layer of polygons, and among equals one that names its coordinate system."""

    def rank(table: Table) -> tuple[bool, bool, int, bool]:
        has_crs = table.has_shapes and table.frame.crs is not None
        return table.dimension == 2, _is_an_outline(table), -len(table.frame), has_crs

    plots = plots or likely_plots(tables)
    return max([table for table in tables if table is not plots] or tables, key=rank)


def likeness(tables: Sequence[Table]) -> int:
    plots, region = likely_plots(tables), likely_region(tables)
    is_strips = bool(width_columns(plots)) and not any(map(has_distances, tables))
    if _plots_and_animals(tables, None) or (is_strips and has_counts(plots)):
        return 3
    outlined = (
        region is not plots
        and not has_counts(region)
        and (region.dimension == 2 or _named(region, _REGION_WORDS))
    )
    return (3 if outlined else 1) if has_counts(plots) else 0


def _plots_and_animals(tables: Sequence[Table], plots: Table | None) -> tuple[Table, Table] | None:
    """Points with no size, beside plots that have no counts or are named as what holds them."""
    if not (points := list(filter(_may_be_animals, tables))):
        return None
    animals = likely_animals(points)
    if plots is None:
        if not (others := [t for t in tables if t is not animals and _may_be_plots(t)]):
            return None
        plots = likely_footprints(others)
        # Points with counts, beside a region in several parts, are plots whose size is yet to be given.
        is_a_sample = _named(plots, _PLOT_WORDS) or plots.dimension < 2 or _is_scattered(plots)
        if not (is_a_sample or any(t.dimension == 2 for t in tables if t is not plots)):
            return None
        if _has_empty_rows(animals) and not _named_as_animals(animals):
            return None
    if _has_own_counts(plots) and not _named_as_animals(animals):
        return None
    return plots, animals


def _named(table: Table, some: Sequence[str]) -> bool:
    return any(word in key(table.name.rpartition(":")[2]) for word in some)


def _named_as_animals(table: Table) -> bool:
    stem = table.name.rpartition(":")[2].partition(".")[0]
    return _named(table, _ANIMAL_WORDS) or names_animals(stem) or bool(table.matching(["species"]))


def _is_an_outline(table: Table) -> bool:
    return _named(table, _REGION_WORDS) and not _has_own_counts(table)


def _may_be_an_outline(table: Table) -> bool:
    """Not a sheet of the crew, or another day's plots."""
    if _named(table, _REGION_WORDS) or table.dimension > 0 or table.matching(["geometry", "wkt"]):
        return True
    if len(table.columns) == 2 and possible_positions(table):
        return True
    return _is_points(table) and not (_has_own_counts(table) and area_columns(table))


def _has_own_counts(table: Table) -> bool:
    return bool(count_like(table, coordinate_columns(table) or ()))


def _has_empty_rows(table: Table) -> bool:
    columns = count_like(table, coordinate_columns(table) or ())
    return any((table.parsed(column)[0] == 0).mean() > 0.05 for column in columns)


def _is_scattered(table: Table) -> bool:
    """A region has few parts, and plots are many."""
    return len(table.frame) > 10


def _is_points(table: Table) -> bool:
    if table.has_shapes:
        return table.dimension == 0
    return coordinate_columns(table) is not None and not end_columns(table)


def _may_be_animals(table: Table) -> bool:
    sized = area_columns(table) or length_columns(table)
    if not _is_points(table) or _named(table, (*_REGION_WORDS, *_OTHER_WORDS)):
        return False
    return _named(table, _ANIMAL_WORDS) or not sized


def _may_be_plots(table: Table) -> bool:
    has_shapes = table.dimension > 0 or end_columns(table) or table.matching(["geometry", "wkt"])
    has_ground = has_shapes or (_is_points(table) and area_columns(table))
    named_otherwise = _named(table, (*_REGION_WORDS, *_OTHER_WORDS))
    return bool(has_ground and len(table.frame) > 1 and not named_otherwise)


CHOOSERS: dict[str, Chooser] = {
    "plots": likely_plots,
    "region": likely_region,
    "animals": likely_animals,
}
