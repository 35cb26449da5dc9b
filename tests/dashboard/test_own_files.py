"""From a visitor's own files to a total, by the choices that the doubts offer."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.state.columns import settings_for, understood
from dashboard.state.decisions import Decisions
from dashboard.state.doubts import doubts_of, needs_a_region
from dashboard.state.drawing import Drawing
from dashboard.state.workspace import Workspace
from estimators import analysis as analyses
from estimators import grid, transects, visits
from estimators.analysis import bundles, stored
from estimators.analysis.outlining import outline_file
from estimators.analysis.script import script
from estimators.grid.reading.template import sheets as grid_sheets
from tests.workbooks import PHOTOS, PLOTS, REGION, REGION_FILE, clean_estimate, workbook


class Visitor:
    def __init__(self):
        self.workspace, self._decisions = Workspace(source="upload"), {}

    @property
    def analysis(self):
        for job in (self.workspace.uploads.job, self.workspace.job):
            job.wait()
        self.workspace.analysis.job.wait()
        return self.workspace.analysis

    @property
    def decisions(self):
        return self._decisions.setdefault(self.analysis, Decisions(self.analysis))

    @property
    def total(self):
        assert not self.analysis.stale, doubts_of(self.analysis)
        return self.analysis.estimate.total

    @property
    def buttons(self):
        return {c.label: c for doubt in doubts_of(self.analysis) for c in doubt.choices if c.label}

    def drop(self, **files):
        """A name's last _ is its dot. Tables become CSV files."""
        self.workspace.uploads.add(
            {
                ".".join(name.rsplit("_", 1)): (
                    content if isinstance(content, bytes) else content.to_csv(index=False)
                )
                for name, content in files.items()
            }
        )

    def press(self, *labels):
        for label in labels:
            self.decisions.choose(self.buttons[label])

    def use(self, column, use):
        table = understood(self.analysis)[0]
        self.decisions.make(column, settings_for(self.analysis, table, column, use))


@pytest.fixture
def visitor():
    visitor = Visitor()
    yield visitor
    visitor.workspace.close()


@pytest.fixture(scope="module")
def right():
    return pytest.approx(clean_estimate().total)


def test_one_click_counts_adults_and_pups_and_can_be_undone(visitor, right):
    visitor.drop(seals_xlsx=workbook(), region_csv=REGION_FILE)
    photos, region, crew = understood(visitor.analysis)
    assert (photos.role, region.role, crew.role) == ("plots", "region", None)
    assert photos.uses == {"x": ["Longitude"], "y": ["Latitude"], "area": ["Footprint (ha)"]}
    assert photos.unit_of("Footprint (ha)") == "ha"
    visitor.press("Adults only")
    assert visitor.total == pytest.approx(clean_estimate(counts=PHOTOS["Adults"]).total)
    assert not visitor.buttons
    visitor.decisions.undo()
    assert visitor.analysis.stale
    visitor.press("Count Adults + Pups")
    assert visitor.total == right
    visitor.use("Pups", "")
    assert visitor.analysis.estimate.observed == PHOTOS["Adults"].sum()
    visitor.use("Pups", "count")
    assert visitor.total == right


def _in_utm():
    points = gpd.GeoSeries.from_xy(PLOTS["lon"], PLOTS["lat"], crs=4326).to_crs(32607)
    return PLOTS.drop(columns=["lon", "lat"]).assign(easting=points.x, northing=points.y)


@pytest.mark.parametrize(
    ("table", "labels"),
    [
        (
            PLOTS.rename(columns={"area_ha": "Emprise, brute"}),
            ["Emprise, brute is each plot's area", "These are hectares"],
        ),
        (PLOTS.rename(columns={"lon": "Lengdegrad", "lat": "Breddegrad"}), []),
        (PLOTS.rename(columns={"lon": "O", "lat": "N1"}), ["O is east, N1 is north"]),
        (PLOTS.assign(count=PLOTS["count"].replace(0, np.nan)), ["A blank means none seen"]),
        (PLOTS.assign(count=PLOTS["count"].astype(str).replace("0", "nil")), ["“nil” means none seen"]),
        (PLOTS.assign(correction=0.5), ["Ignore this column"]),
        (_in_utm(), ["These are WGS 84 / UTM zone 7N"]),
        (
            PLOTS.drop(columns="area_ha").assign(length_m=400, width_m=PLOTS["area_ha"] * 25),
            ["Each plot is length_m × width_m"],
        ),
    ],
)  # fmt: skip
def test_each_doubt_of_a_plot_survey_is_settled_by_its_button(visitor, table, labels, right):
    visitor.drop(photos_csv=table, region_csv=REGION_FILE)
    visitor.press(*labels)
    assert visitor.total == right
    assert not visitor.buttons


def test_a_grids_doubts_are_settled_too(visitor):
    sites = grid_sheets()["sites"]
    flown = sites.assign(flown=sites["count"].notna().astype(int), count=sites["count"].fillna(0))
    visitor.drop(sites_csv=flown)
    visitor.press("flown says which were flown")
    visitor.use("stratum", "strata")
    assert visitor.total == grid.fit(grid.read(sites, strata="stratum")).estimate().total
    assert not visitor.buttons


def test_lines_that_were_walked_again_have_their_effort_multiplied(visitor):
    rng = np.random.default_rng(2)
    line = np.repeat(np.arange(12), 6)
    flat = PLOTS.iloc[:72, :0].assign(
        transect=line, area_km2=90, effort_km=3.0, repeats=1 + line % 3,
        distance_m=np.abs(rng.normal(0, 40, 72)).round(1), size=2,
    )  # fmt: skip
    visitor.drop(flat_csv=flat)
    visitor.press("Multiply effort_km by repeats", "Count individuals, by size")
    by_hand = flat.assign(effort_km=3.0 * flat["repeats"]).drop(columns="repeats")
    expected = transects.fit(transects.read(by_hand, size="size")).estimate()
    assert visitor.total == pytest.approx(expected.total)
    assert understood(visitor.analysis)[0].uses["effort"] == ["effort_km", "repeats"]


def test_removal_passes_get_their_protocol(visitor):
    cells = PLOTS.iloc[:0, :0].assign(x=np.arange(100) % 10, y=np.arange(100) // 10)
    catches = np.random.default_rng(3).poisson([6, 3, 1.5], (20, 3))
    sites = cells[::5].assign(**{f"pass{i + 1}": catches[:, i] for i in range(3)})
    visitor.drop(sites_csv=sites, grid_csv=cells)
    visitor.analysis.model.field = False
    visitor.press("Removal: pass1, pass2 and pass3")
    expected = visits.fit(visits.read(sites, cells, protocol="removal"), field=False).estimate()
    assert visitor.total == pytest.approx(expected.total)


def test_files_of_another_kind_are_named_until_the_visitor_says_otherwise(visitor):
    visitor.drop(photos_csv=PLOTS, region_csv=REGION_FILE)
    visitor.analysis.choice.kind = "grid"
    assert "Read as: Plots or photos" in visitor.buttons
    visitor.press("Keep as: Grid of sites")
    assert "Read as: Plots or photos" not in visitor.buttons


def test_nothing_of_earlier_files_stays(visitor, right):
    visitor.drop(seals_xlsx=workbook(), region_csv=REGION_FILE)
    visitor.press("Adults only")
    analysis = visitor.analysis
    analysis.reading.area_unit, analysis.interval.noun, analysis.heading.place = "acre", "a", "b"
    assert not visitor.analysis.stale
    visitor.workspace.uploads.remove(["seals.xlsx"])
    assert analysis.stale
    visitor.drop(other_csv=PLOTS)
    assert visitor.total == right
    assert (analysis.estimate.noun, analysis.recipe().place) == ("animals", "")
    assert not visitor.decisions.standing
    visitor.drop(other_csv=b"\0\1\2")
    assert visitor.analysis.stale
    assert doubts_of(analysis)[0].file == "other.csv"


def test_a_corrected_copy_keeps_the_choices(visitor):
    visitor.drop(seals_xlsx=workbook(), region_csv=REGION_FILE)
    visitor.press("Count Adults + Pups")
    visitor.drop(seals_xlsx=workbook(PHOTOS.assign(Pups=2 * PHOTOS["Pups"])))
    assert visitor.analysis.estimate.observed == PLOTS["count"].sum() + PHOTOS["Pups"].sum()
    assert len(visitor.decisions.standing) == 1


def _drawn(visitor, corners):
    drawing = Drawing(visitor.analysis, visitor.decisions)
    drawing.start()
    for east, north in corners:
        drawing.type_corner(f"{east}, {north}")
    drawing.finish()
    return drawing


def test_a_drawn_region_gives_its_total_and_is_kept(visitor, right, tmp_path, monkeypatch):
    visitor.drop(seals_xlsx=workbook())
    assert needs_a_region(visitor.analysis)
    visitor.press("Count Adults + Pups")
    corners = REGION.to_numpy()
    assert "crosses itself" in _drawn(visitor, corners[[0, 2, 1, 3]]).problem
    assert "none of the survey" in _drawn(visitor, corners + 1).problem
    assert needs_a_region(visitor.analysis)
    _drawn(visitor, corners)
    assert visitor.total == pytest.approx(right.expected, 1e-3)

    total, snapshot = pytest.approx(visitor.total), visitor.analysis.snapshot()
    assert b"drawn by hand" in snapshot.report()
    monkeypatch.chdir(tmp_path)
    name, region = outline_file(visitor.analysis.outline, visitor.analysis.findings.places.plane)
    saved = {
        "a.zip": bundles.bundle_bytes(snapshot.recipe(), snapshot.uploads),
        "a.toml": stored.toml_bytes(snapshot.recipe()),
    }
    for path, content in {**saved, "seals.xlsx": workbook(), name: region}.items():
        (tmp_path / path).write_bytes(content)
    exec(script(snapshot.recipe()), found := {})
    assert [analyses.run(path).total for path in saved] == [total, total]
    assert found["estimate"].total == total
    assert clean_estimate(name).total == total
    visitor.workspace.uploads.remove(["seals.xlsx"])
    assert visitor.analysis.outline is None
    visitor.drop(a_zip=saved["a.zip"])
    assert visitor.total == total


def test_a_local_grid_gets_its_own_outline_or_an_area(visitor):
    local = PLOTS[["count"]].assign(x=np.arange(80) % 10, y=np.arange(80) // 10, area=0.1)
    visitor.drop(photos_csv=local)
    Drawing(visitor.analysis, visitor.decisions).take_hull()
    outline = shapely.from_wkt(visitor.analysis.outline.wkt)
    assert outline.equals(shapely.box(-0.5, -0.5, 9.5, 7.5))
    assert visitor.analysis.estimate.design_based.total == pytest.approx(10 * local["count"].sum())
    visitor.decisions.make("area", {"region_area": "160"})
    assert visitor.total == pytest.approx(20 * local["count"].sum())
    visitor.decisions.undo()
    assert visitor.analysis.estimate.details["area"] == pytest.approx(80)


@pytest.fixture(scope="module")
def doubting():
    visitor = Visitor()
    photos = PHOTOS.rename(columns={"Footprint (ha)": "Ground"}).assign(multiplier=0.5)
    visitor.drop(seals_xlsx=workbook(photos[::3]), region_csv=REGION_FILE)
    yield visitor
    visitor.workspace.close()


@settings(max_examples=12, deadline=None)
@given(steps=st.lists(st.tuples(st.booleans(), st.integers(0), st.integers(0)), max_size=4))
def test_any_choices_are_undone_to_the_settings_and_the_doubts_of_the_start(doubting, steps):
    start, problems = (doubting.analysis.recipe().settings, doubts_of(doubting.analysis)), []
    for by_button, first, second in steps:
        table, labels = understood(doubting.analysis)[0], list(doubting.buttons)
        columns, uses = table.table.columns, ["", *table.offered]
        if labels and by_button:
            doubting.press(labels[first % len(labels)])
        else:
            doubting.use(columns[first % len(columns)], uses[second % len(uses)])
        problems.append(doubting.analysis.problem)
    while doubting.decisions.standing:
        doubting.decisions.undo()
    assert (doubting.analysis.recipe().settings, doubts_of(doubting.analysis)) == start
    assert "could not be worked out" not in " ".join(problems)
