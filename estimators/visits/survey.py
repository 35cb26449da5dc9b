"""A repeat-visit survey, checked and placed on a plane."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from estimators.contract.survey import Survey as BaseSurvey
from estimators.core.docstrings import documented
from estimators.core.errors import counted
from estimators.core.formatting import number
from estimators.io.accounting import Ignored
from estimators.io.sources import Held, Source, load, named_for, opened
from estimators.visits import options
from estimators.visits.reading.assembly import assembled
from estimators.visits.reading.data import SurveyData
from estimators.visits.reading.settings import Settings


@documented(*options.FILES, *options.READING)
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(BaseSurvey[SurveyData]):
    """Sites with their counts, and the grid of cells for which a total is wanted.

    `sites` has a column for each visit or history, or a row for each visit or animal. Without a grid,
    the total is that of the sites.
    A column or a unit that is left at None is guessed, and `notes` says how.

    Examples
    --------
    >>> from estimators import visits
    >>> import pandas as pd
    >>> cells = pd.DataFrame({"x": range(100), "y": 0})
    >>> sites = cells[::10].assign(pass1=5, pass2=2, pass3=1)
    >>> len(visits.Survey(sites, cells, protocol="removal").sites)
    10
    """

    def __init__(
        self,
        sites: Source,
        grid: Source | None = None,
        animals: Source | None = None,
        *,
        protocol: str = options.PROTOCOL.default,
        counts: str | Sequence[str] | None = None,
        site: str | None = None,
        visit: str | None = None,
        periods: str | Sequence[float] | None = None,
        route_length: str | None = None,
        length_unit: str | None = None,
        breaks: str | Sequence[float] | None = None,
        distance_from: str | None = None,
        site_area: str | None = None,
        cell_area: str | None = None,
        region_area: str | None = None,
        x: str | None = None,
        y: str | None = None,
        crs: Any = None,
        ignore: str | Sequence[str] | None = None,
    ) -> None:
        given = Settings(
            options.PROTOCOL.check(protocol), counts, site, visit, periods, route_length,
            options.LENGTH_UNIT.check(length_unit), breaks, options.DISTANCE_FROM.check(distance_from),
            site_area, cell_area, region_area, x, y,
        )  # fmt: skip
        ignored = Ignored(ignore)
        sites = opened(sites)
        files = {"sites": sites, "grid": grid, "animals": animals}
        tables = {
            role: ignored.out_of(load(source, role))
            for role, source in files.items()
            if source is not None or role == "sites"
        }
        ignored.require_found()
        data, notes = assembled(tables, given, crs)
        if (
            isinstance(sites, Held)
            and not data.has_grid
            and (own := named_for("grid", sites.tables))
        ):
            notes.append(
                f"{own.name} is not used. For the total of its cells, name it in `--grid`."
            )
        self._hold(data, notes)

    @property
    def sites(self) -> pd.DataFrame:
        """Each surveyed site's `count` of different animals, its `visits`, and any position.

        Of repeated counts or detections, the `count` is the largest.
        """
        data = self._data
        table = {
            "count": data.count_matrix.seen.astype(int),
            "visits": data.count_matrix.occasion_mask.sum(axis=1),
        }
        if not data.placed:
            return pd.DataFrame(table, data.table.frame.index)
        return gpd.GeoDataFrame(
            table, data.table.frame.index, geometry=shapely.points(data.points), crs=self.crs
        )

    @property
    def region(self) -> gpd.GeoSeries | None:
        """A sketch of the grid's outline, or else of the sites'. None if they have no positions."""
        data = self._data
        return gpd.GeoSeries([data.cells.outline], crs=self.crs) if data.placed else None

    def _facts(self) -> tuple[str, list[tuple[str, str]]]:
        data = self._data
        region = counted(len(data.cells.points), "cell") if data.has_grid else "None"
        return f"Repeat-visit survey of {counted(len(data.points), 'site')}", [
            ("Seen", number(data.count_matrix.seen.sum())),
            ("Region", data.region_area) if data.region_area else ("Grid", region),
        ]


@documented(*options.FILES, *options.READING)
def read(
    sites: Source, grid: Source | None = None, animals: Source | None = None, **settings: Any
) -> Survey:
    """Read and check a survey. It is another way to call `Survey`.

    A column or a unit that is left at None is guessed, and `notes` says how.

    Returns
    -------
    The `Survey`, for `fit`.

    Examples
    --------
    >>> from estimators import visits
    >>> import pandas as pd
    >>> cells = pd.DataFrame({"x": range(100), "y": 0})
    >>> sites = cells[::10].assign(pass1=5, pass2=2, pass3=1)
    >>> len(visits.read(sites, cells, protocol="removal").sites)
    10
    """
    return Survey(sites, grid, animals, **settings)
