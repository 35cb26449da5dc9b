"""The fits of unmarked in repeat-visits/values.json, as this package is asked for them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from estimators import visits


@dataclass(frozen=True)
class Case:
    survey: str
    covariates: str | None = None
    detection: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)

    def fit(self, survey: visits.Survey) -> visits.Fit:
        return visits.fit(survey, self.covariates, self.detection, field=False, **self.settings)


_MALLARD = ("mallard", "length,elev,forest", "ivel,date,date^2")
_SWISS = "km,km^2,share"
_ISSJ = ("issj", "chaparral,chaparral^2,km", "chaparral")
CASES = {
    "ovenbird_removal": Case("ovenbird", "ufc_z,trba_z"),
    "ovenbird_removal_detcov": Case("ovenbird", "ufc_z,trba_z", "ufc_z"),
    "alfl_woody": Case("alfl", "woody"),
    "alfl_woody_time": Case("alfl", "woody", "time"),
    "alfl_woody_interval": Case("alfl", "woody", "visit"),
    "linetran": Case("linetran"),
    "pointtran": Case("pointtran"),
    "issj_distsamp_null": Case("issj"),
    "issj_distsamp": Case("issj", "chaparral,km", "chaparral"),
    "issj_distsamp_chap2": Case(*_ISSJ),
    "issj_gdistsamp_NB_K150": Case(*_ISSJ, {"mixture": "negative-binomial"}),
    "mallard_pcount_P_K30": Case(*_MALLARD),
    "mallard_pcount_NB_K30": Case(*_MALLARD, {"mixture": "negative-binomial"}),
    "mallard_pcount_ZIP_K30": Case(*_MALLARD, {"mixture": "zero-inflated"}),
    "mallard_pcount_P_null": Case("mallard"),
    "woodthrush_occuRN": Case("woodthrush"),
    "woodthrush_occu": Case("woodthrush", settings={"occupancy": True}),
    "crossbill2003_occu": Case("crossbill", _SWISS, "date", {"occupancy": True}),
    "crossbill2003_occuRN": Case("crossbill", _SWISS, "date"),
    "mhb2014_great_tit_pcount_P": Case("great tit", _SWISS),
    "neon_towhee_distsamp": Case("towhee", "forest,grass", "wind"),
}


def survey(name: str, folder: Path) -> visits.Survey:
    """With the covariates in the units that unmarked was given."""

    def table(file: str) -> pd.DataFrame:
        return pd.read_csv(folder / f"{file}.csv")

    def swiss(frame: pd.DataFrame, elevation: str = "elev") -> pd.DataFrame:
        return frame.assign(km=frame[elevation] / 1000, share=frame.forest / 100)

    if name == "ovenbird":
        return visits.read(folder / "ovenbird.csv", protocol="removal")
    if name == "alfl":
        return visits.read(folder / "alfl_survey1.csv")
    if name == "linetran":
        lines = table("linetran").assign(strip_ha=lambda lines: 4 * lines.Length)
        return visits.read(
            lines.drop(columns=["area", "Length"]), protocol="distance", counts="dc1,dc2,dc3,dc4",
            breaks="0,5,10,15,20m", distance_from="line", site_area="strip_ha",
        )  # fmt: skip
    if name == "pointtran":
        return visits.read(
            table("pointtran").drop(columns="area"), protocol="distance", counts="dc1,dc2,dc3,dc4,dc5",
            breaks="0,5,10,15,20,25m", distance_from="point",
        )  # fmt: skip
    if name == "issj":
        sites, grid = (
            table(file).assign(km=lambda rows: rows.elevation / 1000) for file in ("issj", "cruz")
        )
        return visits.read(
            sites,
            grid,
            protocol="distance",
            crs="m",
            breaks="0,100,200,300m",
            distance_from="point",
        )
    if name == "mallard":
        return visits.read(folder / "mallard.csv", protocol="counts")
    if name == "woodthrush":
        return visits.read(folder / "woodthrush_bin.csv", protocol="detections")
    if name == "towhee":
        return visits.read(
            folder / "neon_towhee.csv", folder / "neon_grid.csv", protocol="distance", crs="m",
            distance_from="point", cell_area="1ha"
        )  # fmt: skip
    grid = swiss(table("../jay/grid"))
    if name == "great tit":
        sites = swiss(table("mhb2014_great_tit")).rename(columns={"coordx": "x", "coordy": "y"})
        return visits.read(
            sites, grid, protocol="counts", counts="count1,count2,count3", ignore="rlength"
        )
    birds = swiss(table("crossbill"), "ele")
    sites = birds[["km", "share"]].copy()
    for visit in "123":
        dates = birds[f"date03{visit}"] / 100
        sites[f"y{visit}"], sites[f"date{visit}"] = (
            birds[f"det03{visit}"].where(dates.notna()),
            dates,
        )
    return visits.read(sites, grid, protocol="detections")
