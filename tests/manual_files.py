"""Small simulated files under the names that the manual's commands use."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.grid.reading import template as grid
from estimators.transects.reading import template as transects
from estimators.visits.reading import template as visits
from tests.analysis.made_up import CORNERS, PHOTOS, yearly


def for_plots(folder):
    outline = _outline(CORNERS)
    for name in ("bay.shp", "bay.kml", "bay.gpkg"):
        outline.to_file(folder / name, driver="KML" if name.endswith("kml") else None)
    points = gpd.points_from_xy(PHOTOS["lon"], PHOTOS["lat"], crs=4326)
    gpd.GeoDataFrame(PHOTOS[["area_ha", "count"]], geometry=points).to_file(folder / "photos.shp")
    yearly().to_csv(folder / "all-years.csv", index=False)
    yearly().to_excel(folder / "all-years.xlsx", index=False)
    for year in ("2019", "2021"):
        (folder / year).mkdir()
    PHOTOS.to_csv(folder / "2019/photos.csv", index=False)
    PHOTOS.rename(columns={"count": "seals"}).to_excel(folder / "2021/photos.xlsx", index=False)
    _aerial(folder, points)


def _aerial(folder, centres):
    gpd.GeoSeries(shapely.buffer(centres, 0.002, cap_style="square"), crs=4326).to_file(
        folder / "footprints.gpkg"
    )
    for name in ("animals.csv", "nests.csv"):
        PHOTOS.loc[PHOTOS["count"] > 0, ["lon", "lat", "count"]].to_csv(folder / name, index=False)
    counts = PHOTOS.groupby("lon")["count"].sum()
    lines = [
        shapely.LineString([(lon, lat) for lat in CORNERS["lat"].unique()]) for lon in counts.index
    ]
    sides = {"left": counts.to_numpy() // 2, "right": counts.to_numpy() // 3}
    gpd.GeoDataFrame(sides, geometry=lines, crs=4326).to_file(folder / "flights.gpkg")
    counts.to_frame().assign(area_km2=3.5).to_csv(folder / "strips.csv", index=False)


def for_grid(folder):
    sites, trials = grid.sheets().values()
    calves = sites["count"] // 4
    sites.assign(adult=sites["count"] - calves, calf=calves, flown=sites["count"].notna()).to_csv(
        folder / "sites.csv", index=False
    )
    trials.rename(columns={"seen": "detected"}).to_csv(folder / "trials.csv", index=False)


def for_transects(folder):
    lines, sightings, corners = transects.sheets().values()
    sightings["distance_m"] *= 10
    ends = lines[["start_lon", "start_lat", "end_lon", "end_lat"]].to_numpy().reshape(-1, 2, 2)
    layer = gpd.GeoDataFrame(
        lines[["transect", "segment"]], geometry=shapely.linestrings(ends), crs=4326
    )
    for name in ("lines.gpkg", "segments.gpkg"):
        layer.to_file(folder / name)
    for name in ("sea.gpkg", "gulf.gpkg"):
        _outline(corners).to_file(folder / name)
    sightings.to_csv(folder / "sightings.csv", index=False)
    points = gpd.points_from_xy(sightings.pop("lon"), sightings.pop("lat"), crs=4326)
    gpd.GeoDataFrame(sightings, geometry=points).to_file(folder / "sightings.gpkg")
    flat = {
        "Region.Label": "All",
        "Area": 5000,
        "Sample.Label": sightings["segment"] // 4,
        "Effort": 40,
        "distance": sightings["distance_m"] / 4000,
    }
    pd.DataFrame(flat).to_csv(folder / "flatfile.csv", index=False)


def for_visits(folder):
    sites, cells = visits.sheets().values()
    rng, cells = (
        np.random.default_rng(1),
        cells.assign(elev=500 + 40 * cells["x"] + cells["y"] ** 2),
    )
    conditions = {
        f"{name}{visit}": rng.uniform(100, 200, len(sites)).round()
        for name in ("date", "dur")
        for visit in "123"
    }
    sites.assign(length=rng.uniform(3, 9, len(sites)), **conditions).to_csv(
        folder / "sites.csv", index=False
    )
    cells.to_csv(folder / "grid.csv", index=False)


def _outline(corners):
    return gpd.GeoDataFrame(geometry=[shapely.Polygon(corners.to_numpy())], crs=4326)
