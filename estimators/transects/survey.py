"""A distance sampling survey, checked and placed on a plane."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.contract.survey import Survey as BaseSurvey
from estimators.core.docstrings import documented
from estimators.core.errors import InputError, counted
from estimators.core.formatting import number
from estimators.io.accounting import Ignored
from estimators.io.alignment import placed
from estimators.io.checks import unsearched_rows
from estimators.io.layer import located
from estimators.io.sources import Source, load
from estimators.transects.reading import options
from estimators.transects.reading.checks import reading_checks
from estimators.transects.reading.data import SurveyData
from estimators.transects.reading.options import SAMPLER
from estimators.transects.reading.reader import Reader
from estimators.transects.reading.repeated_effort import multiplied
from estimators.transects.reading.sightings import with_distinct_row_labels
from estimators.transects.reading.tables import Tables, gathered, joined


@documented(*options.FILES, *options.READING)
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Survey(BaseSurvey[SurveyData]):
    """Lines or points, the sightings made from them, and the region for which a total is wanted.

    `lines` holds lines, start and end columns, or points. Without `sightings` it is Distance's flat file,
    with `Region.Label`, `Area`, `Sample.Label`, `Effort` and `distance`.
    A column or a unit that is left at None is guessed, and `notes` says how.

    Examples
    --------
    >>> from estimators import transects
    >>> import pandas as pd
    >>> flat = pd.DataFrame({"transect": [1, 1, 2], "distance_m": [10, 45, 20], "effort_km": 5})
    >>> transects.Survey(flat.assign(area_km2=100)).lines["effort"].tolist()
    [5.0, 5.0]
    """

    def __init__(
        self,
        lines: Source,
        sightings: Source | None = None,
        region: Source | None = None,
        *,
        observations: Source | None = None,
        covariate_map: Source | None = None,
        coast: Source | None = None,
        size: str | None = None,
        distance: str | None = None,
        segment: str | None = None,
        transect: str | None = None,
        effort: str | None = None,
        strata: str | None = None,
        years: str | None = None,
        distance_unit: str | None = None,
        effort_unit: str | None = None,
        area_unit: str | None = None,
        x: str | None = None,
        y: str | None = None,
        crs: Any = None,
        sampler: str | None = None,
        sample_fraction: str | float | None = None,
        angle: str | None = None,
        ignore: str | Sequence[str] | None = None,
    ) -> None:
        given = {
            "size": size, "distance": distance, "segment": segment, "transect": transect, "effort": effort,
            "strata": strata, "years": years, "distance_unit": distance_unit, "effort_unit": effort_unit,
            "area_unit": area_unit, "x": x, "y": y, "crs": crs, "sampler": SAMPLER.check(sampler),
            "sample_fraction": sample_fraction, "angle": angle,
        }  # fmt: skip
        ignored = Ignored(ignore)
        sources = {
            "lines": lines,
            "sightings": sightings,
            "observations": observations,
            "region": region,
        }
        found = {role: ignored.out_of(table) for role, table in joined(gathered(sources)).items()}
        if product := multiplied(found["lines"], effort):
            found["lines"], given["effort"] = product.table, product.columns[0]
        given["effort_is_scaled"] = bool(product and len(product.columns) == 1)
        if flat := "sightings" not in found:
            found["lines"] = with_distinct_row_labels(found["lines"])
        tables = Tables(**found, coast=None if coast is None else load(coast, "land"))
        reader = Reader(tables, given)
        ignored.require_found()
        data, notes = reader.read(), reader.remarks.notes
        if (covariate_map is not None or coast is not None) and data.lines is None:
            raise InputError(
                "`--covariate-map` and `--coast` need lines or points with positions, and `--region`."
            )
        if covariate_map is not None:
            layer = placed(located(load(covariate_map, "covariate map")), data.plane, data.region)
            inputs = (*data.inputs, layer.as_input("covariate_map"))
            data, notes = replace(data, covariate_map=layer, inputs=inputs), [*notes, *layer.notes]
        warnings = (
            *data.warnings,
            *unsearched_rows(data.line_table),
            *reading_checks(data, flat),
        )
        if product:
            data = replace(data, inputs=(product.accounted(data.inputs[0]), *data.inputs[1:]))
        self._hold(replace(data, warnings=warnings), notes)

    @property
    def lines(self) -> pd.DataFrame:
        """Each line's stratum, year and effort, with its shape if it has one."""
        data, effort = self._data, self._data.effort
        table = pd.DataFrame(
            {
                "stratum": np.array(data.strata)[effort.stratum],
                "year": np.array(data.years)[effort.year],
                "effort": effort.length,
            },
            index=data.line_table.frame.index,
        )
        return (
            gpd.GeoDataFrame(table, geometry=data.lines.shapes.copy(), crs=self.crs)
            if data.lines
            else table
        )

    @property
    def sightings(self) -> pd.DataFrame:
        """Each sighting's line, its distance in the unit of the input, and its size if that was named."""
        data, seen = self._data, self._data.sightings
        table = pd.DataFrame(
            {
                "line": data.line_table.frame.index[seen.line],
                "distance": seen.distance / data.distance_unit.size,
            },
            index=seen.table.frame.index,
        )
        table = table if seen.size is None else table.assign(size=seen.size)
        return (
            table
            if seen.places is None
            else gpd.GeoDataFrame(table, geometry=shapely.points(seen.places), crs=self.crs)
        )

    @property
    def region(self) -> gpd.GeoSeries | None:
        return gpd.GeoSeries([self._data.region], crs=self.crs) if self._data.region else None

    def _facts(self) -> tuple[str, list[tuple[str, str]]]:
        data, effort, unit = self._data, self._data.effort, self._data.length_unit
        amount, samplers = number(effort.length.sum()), len(effort.length)
        searched = (
            f"{amount} at {counted(samplers, 'point')}"
            if effort.points
            else f"{amount} {unit} on {counted(samplers, 'line')}"
        )
        region = (
            f"{number(effort.areas.sum())} {unit}²" if effort.has_area else "None, for a density"
        )
        title = "Point survey" if effort.points else "Transect survey"
        return f"{title} with {counted(len(data.sightings.line), 'sighting')}", [
            ("Effort", searched),
            ("Region", region),
        ]


@documented(*options.FILES, *options.READING)
def read(
    lines: Source, sightings: Source | None = None, region: Source | None = None, **settings: Any
) -> Survey:
    """Read and check a survey. It is another way to call `Survey`.

    A column or a unit that is left at None is guessed, and `notes` says how.

    Returns
    -------
    The `Survey`, for `fit`.

    Examples
    --------
    >>> from estimators import transects
    >>> import pandas as pd
    >>> flat = pd.DataFrame({"transect": [1, 1, 2], "distance_m": [10, 45, 20], "effort_km": 5})
    >>> transects.read(flat.assign(area_km2=100)).lines["effort"].tolist()
    [5.0, 5.0]
    """
    return Survey(lines, sightings, region, **settings)
