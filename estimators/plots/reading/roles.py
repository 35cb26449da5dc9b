"""Which of a user's tables plays which part in a plot survey."""

from collections.abc import Mapping, Sequence

from estimators.io.counts import has_counts
from estimators.io.names import key
from estimators.io.sources import Chooser
from estimators.io.table import Table

_REGION_WORDS = ("region", "outline", "boundary", "extent")


def assign(tables: Sequence[Table], chosen: Mapping[str, Table | None]) -> dict[str, Table | None]:
    """The uploaded table for each role: the one that was chosen, or else the likeliest."""
    roles = dict(chosen)
    if len(tables) > 1:
        others = [table for table in tables if table is not roles["region"]]
        roles["plots"] = roles["plots"] or likely_plots(others)
        roles["region"] = roles["region"] or likely_region(tables, roles["plots"])
    return roles


def likely_plots(tables: Sequence[Table]) -> Table:
    """The longest table that has a column of counts. One shape alone is an outline."""
    return max(tables, key=lambda t: (len(t.frame) > 1, has_counts(t), len(t.frame)))


def likely_region(tables: Sequence[Table], plots: Table | None = None) -> Table:
    """The shortest layer of polygons, and among equals one that names its coordinate system."""

    def rank(table: Table) -> tuple[bool, int, bool]:
        has_crs = table.has_shapes and table.frame.crs is not None
        return table.dimension == 2, -len(table.frame), has_crs

    plots = plots or likely_plots(tables)
    return max([table for table in tables if table is not plots] or tables, key=rank)


def likeness(tables: Sequence[Table]) -> int:
    plots = likely_plots(tables)
    region = likely_region(tables)
    outlined = (
        region is not plots
        and not has_counts(region)
        and (region.dimension == 2 or any(word in key(region.name) for word in _REGION_WORDS))
    )
    return (3 if outlined else 1) if has_counts(plots) else 0


CHOOSERS: dict[str, Chooser] = {"plots": likely_plots, "region": likely_region}
