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
SWISS = "km,km^2,share"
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
    "crossbill2003_occu": Case("crossbill", SWISS, "date", {"occupancy": True}),
    "crossbill2003_occuRN": Case("crossbill", SWISS, "date"),
    "mhb2014_great_tit_pcount_P": Case("great tit", SWISS),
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
        return visits.read(
            folder / "linetran.csv", protocol="distance", breaks="0,5,10,15,20m", distance_from="line",
            length_unit="km",
        )  # fmt: skip
    if name == "pointtran":
        return visits.read(
            folder / "pointtran.csv", protocol="distance", breaks="0,5,10,15,20,25m", distance_from="point"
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
        return visits.read(
            swiss(table("mhb2014_great_tit")), grid, protocol="counts", ignore="rlength"
        )
    birds = swiss(table("crossbill"), "ele")
    birds[birds.filter(like="date").columns] /= 100
    return visits.read(birds, grid, protocol="detections", counts="det031,det032,det033")
