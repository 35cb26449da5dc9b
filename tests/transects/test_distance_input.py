"""Classes, angles, two observers, and the tables of Distance for R and for Windows."""

import itertools
import json
import shutil

import numpy as np
import pandas as pd
import pytest

from estimators import InputError, analysis, kinds, transects
from estimators.io.files import read_uploads
from tests.transects import made_up
from tests.transects.made_up import codes, conventional
from tests.transects.test_input import changed

FLAT = made_up.flat_file().eval("distance = abs(distance) * 100").rename(lambda row: row + 2)
BEGIN = FLAT.distance // 50 * 50
BARE = FLAT.drop(columns="distance")
CLASSES = BARE.assign(distbegin=BEGIN, distend=BEGIN + 50)
RIGHT = conventional(transects.read(FLAT), 150)
BY_BREAKS = conventional(transects.read(FLAT), 100, breaks="0,50,100")


def labelled(*labels):
    return np.array(labels)[np.minimum(BEGIN // 50, len(labels) - 1).astype(int)]


def distances(table, **reading):
    return transects.read(table, **reading).sightings.distance.to_numpy()


@pytest.mark.parametrize(
    "table",
    [
        CLASSES,
        CLASSES.assign(distance=BEGIN + 25),
        CLASSES.rename(columns={"distbegin": "Distance from", "distend": "Distance to"}),
        CLASSES.assign(distend=CLASSES.distend.mask(BEGIN >= 100)),
        BARE.assign(distance=labelled("0-50", "50-100", ">100")),
        BARE.assign(distance=labelled("<50", "<100", "100+")),
        BARE.assign(band=labelled("0 – 50", "51 – 100", "over 100")),
        BARE.assign(distance_class=labelled("[0,50]", "(50,100]", "(100,Inf]")),
    ],
)
def test_classes_in_many_forms_are_those_that_breaks_make(table):
    found = conventional(transects.read(table), 100)
    assert (found.total, found.se) == pytest.approx((BY_BREAKS.total, BY_BREAKS.se))
    assert found.inputs[0].read == len(FLAT)


def test_a_unit_in_the_labels_is_the_distances():
    table = BARE.assign(distance=labelled("0-50 m", "50-100 m", ">100 m"))
    survey = transects.read(table, effort_unit="km", area_unit="km2")
    assert survey._data.sightings.breaks == pytest.approx([0, 0.05, 0.1])


def test_exact_distances_beside_their_classes_are_used_unless_the_classes_are_named():
    both = CLASSES.assign(distance=FLAT.distance)
    assert distances(both) == pytest.approx(FLAT.distance)
    assert distances(FLAT.assign(start_dist=0, end_dist=5)) == pytest.approx(FLAT.distance)
    assert distances(both, distance="distbegin") == pytest.approx(BEGIN + 25)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (changed(CLASSES, 7, distbegin=40, distend=60), "40 to 60 in row 7 overlaps"),
        (changed(CLASSES, 7, distbegin=50, distend=50), "end further out.* row 7"),
        (changed(CLASSES, 7, distbegin=None), "missing in row 7"),
        (changed(CLASSES, 7, distend="far"), r"'far', which is not a number \(row 7"),
        (changed(CLASSES.assign(distance=FLAT.distance), 7, distance=777), "its class in row 7"),
        (changed(BARE.assign(distance="0-5"), 7, distance="2024-10-05"), r"row 7\). A spreadsheet"),
        (BARE.assign(distance_band=BEGIN // 50 + 1), "where each begins and ends"),
    ],
)
def test_faulty_classes_are_refused_by_row(table, words):
    with pytest.raises(InputError, match=words):
        transects.read(table)


ANGLE = np.random.default_rng(1).uniform(8, 90, len(FLAT)) * np.resize([1, -1], len(FLAT))
RADIAL = BARE.assign(radial=FLAT.distance / np.abs(np.sin(np.radians(ANGLE))))
HEADING = 70 * FLAT["Sample.Label"]


@pytest.mark.parametrize(
    ("columns", "reading"),
    [
        ({"angle": ANGLE}, {}),
        ({"theta": ANGLE % 360}, {"angle": "theta"}),
        ({"angle": np.radians(ANGLE)}, {"angle": "angle"}),
        ({"angle": [f"{abs(angle)}°" for angle in ANGLE]}, {"angle": "angle"}),
        ({"bearing": (ANGLE + HEADING) % 360, "heading": HEADING}, {"angle": "bearing"}),
        ({"angle": ANGLE, "heading": HEADING}, {"angle": "angle"}),
    ],
)
def test_radial_distances_become_perpendicular(columns, reading):
    survey = transects.read(RADIAL.assign(**columns), **reading)
    assert survey.sightings.distance.to_numpy() == pytest.approx(FLAT.distance, abs=1e-6)
    assert conventional(survey, 150).warnings == RIGHT.warnings


def test_a_compass_bearing_needs_the_direction_of_its_line():
    with pytest.raises(InputError, match="compass bearing"):
        distances(RADIAL.assign(bearing=(ANGLE + HEADING) % 360), angle="bearing")
    lines, seen = made_up.tables()
    lines = lines.assign(x2=lines.x1 + 60)
    seen = seen[["segment"]].assign(radial_km=RADIAL.radial.to_numpy(), bearing=ANGLE + 225)
    found = made_up.survey(lines, seen, crs="km", region=made_up.REGION.geometry[0])
    assert found.sightings["distance"].to_numpy() == pytest.approx(FLAT.distance, abs=1e-6)
    with pytest.raises(InputError, match=r"angle in 'angle' is missing.* row 7"):
        distances(changed(RADIAL.assign(angle=ANGLE), 7, angle=999), angle="angle")


SAW = np.array([(1, 0), (0, 1), (1, 1)])[np.random.default_rng(1).integers(3, size=len(FLAT))]
GROUPS = FLAT.assign(object=range(1, len(FLAT) + 1))
MRDS = (
    pd.concat([GROUPS.assign(observer=who + 1, detected=SAW[:, who]) for who in (0, 1)])
    .sort_index(kind="stable")
    .set_axis(range(2, 2 * len(FLAT) + 2))
)


@pytest.mark.parametrize(
    "table",
    [
        MRDS,
        MRDS.sort_values("observer", ascending=False, kind="stable"),
        MRDS.drop(columns="object"),
        MRDS[MRDS.detected == 1].drop(columns="detected"),
        MRDS.assign(distance=MRDS.distance.mask(MRDS.detected == 0)),
        MRDS.assign(observer=np.where(MRDS.observer == 1, "Primary", "Secondary")),
        MRDS.assign(object=MRDS.groupby(["Region.Label", "Sample.Label"]).cumcount() // 2),
        FLAT.assign(history=[f"{first}{second}" for first, second in SAW]),
        FLAT.assign(ch=SAW @ [10, 1]),
        FLAT.assign(obs1=SAW[:, 0], obs2=SAW[:, 1]),
        FLAT.assign(
            seen_front=np.where(SAW[:, 0], "x", ""), seen_rear=np.where(SAW[:, 1], "Y", "N")
        ),
    ],
)
def test_two_observers_give_one_sighting_a_group(table):
    data = transects.read(table, size="size")._data
    assert data.sightings.histories.tolist() == SAW.tolist()
    assert data.sightings.distance == pytest.approx(FLAT.distance)
    assert (data.inputs[0].used, data.warnings) == (len(table), ())


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (changed(changed(MRDS, 4, detected=0), 5, detected=0), "no observer saw .* rows 4 and 5"),
        (changed(MRDS, 5, distance=777), "differ in their distance .* rows 4 and 5"),
        (changed(MRDS, 5, size=77), "differ in their size .* rows 4 and 5"),
        (changed(MRDS, 5, **{"Sample.Label": 3}), "differ in their line in rows 4 and 5"),
        (changed(MRDS, 5, observer=3), "third observer, '3', in row 5"),
        (changed(MRDS, 5, observer=1), "more than one row for a group in rows 4 and 5"),
        (changed(FLAT.assign(ch="11"), 5, ch="00"), "no observer in row 5"),
        (changed(FLAT.assign(ch="11"), 5, ch="101"), "row 5.* Only two"),
        (changed(FLAT.assign(obs1=1, obs2=0), 5, obs1=0), "no observer in row 5"),
    ],
)
def test_faulty_histories_are_refused_by_row(table, words):
    with pytest.raises(InputError, match=words):
        transects.read(table)


LABELS = ["Region.Label", "Sample.Label"]
FOUR = {
    "lines": FLAT[[*LABELS, "Effort"]].drop_duplicates(),
    "sightings": GROUPS[["object", "distance", "size"]],
    "observations": GROUPS[["object", *LABELS]][::-1],
    "region": FLAT[["Region.Label", "Area"]].drop_duplicates(),
}


def is_right(survey):
    found = conventional(survey, 150)
    return (found.total, found.se, found.warnings) == (
        pytest.approx(RIGHT.total), pytest.approx(RIGHT.se), RIGHT.warnings,
    )  # fmt: skip


def test_the_four_tables_may_come_in_any_order_or_as_three():
    for order in list(itertools.permutations(FOUR.values()))[::5]:
        assert is_right(transects.read(**dict(zip(FOUR, order, strict=True))))
    assert is_right(
        transects.read(FOUR["lines"], GROUPS.drop(columns=["Area", "Effort"]), FOUR["region"])
    )
    assert is_right(transects.read(FLAT.drop(columns="Area"), region=FOUR["region"]))


def test_the_four_tables_may_be_one_folder_zip_or_workbook_or_be_dropped_together(tmp_path):
    (folder := tmp_path / "survey").mkdir()
    with pd.ExcelWriter(book := tmp_path / "survey.xlsx") as writer:
        for name, table in zip("dcba", FOUR.values(), strict=True):
            table.to_csv(folder / f"{name}.csv", index=False, sep=";", decimal=",")
            table.to_excel(writer, sheet_name=name, index=False)
    for source in (folder, book, shutil.make_archive(folder, "zip", folder)):
        assert is_right(transects.read(source))
    kind, (tables, _) = (
        kinds.KINDS["transects"],
        read_uploads({p.name: p.read_bytes() for p in folder.iterdir()}),
    )
    assert is_right(
        transects.read(**kind.assign(tables, dict.fromkeys(f.name for f in kind.files)))
    )
    described = {"kind": "transects", "by": "Region.Label", "files": {"lines": str(folder)}}
    strata = analysis.run(described | {"settings": {"truncation": 150}}, workers=1).estimates
    east = conventional(transects.read(FLAT[FLAT["Region.Label"] == "East"]), 150)
    assert strata["East"].total == pytest.approx(east.total)


def test_tables_that_do_not_fit_together_are_named():
    for changes, words in (
        ({"observations": FOUR["observations"].drop(index=7)}, "does not list the object in row 7"),
        ({"region": FOUR["region"][:1]}, "has no stratum East"),
        ({"lines": FOUR["sightings"], "sightings": None}, "sample.table"),
    ):
        with pytest.raises(InputError, match=words):
            transects.read(**FOUR | changes)
    fewer = transects.read(**FOUR | {"sightings": FOUR["sightings"].drop(index=7)})
    assert "objects-missing" in codes(conventional(fewer, 150))


def test_the_data_sheet_of_distance_for_windows_is_read(tmp_path):
    sheet = FLAT[["Region.Label", "Area", "Sample.Label", "Effort", "distance"]].astype(str)
    sheet.loc[FLAT.duplicated(LABELS), ["Sample.Label", "Effort"]] = ""
    sheet.loc[FLAT.duplicated(LABELS[0]), ["Region.Label", "Area"]] = ""
    header = [
        "Region,,Line transect,,Observation",
        "Label,Area,Label,Line length,Perp distance",
        "Label,Decimal,Label,Decimal,Decimal",
        "n/a,km2,n/a,km,km",
    ]
    text = "\n".join([*header, sheet.to_csv(index=False, header=False)])
    (path := tmp_path / "sheet.txt").write_text(text.replace(",", "\t"))
    assert conventional(transects.read(path), 150).total == pytest.approx(RIGHT.total)


UNITS = {
    "meter": "m", "kilometer": "km", "centimeter": "cm", "mile": "mi", "hectare": "ha",
    "square kilometer": "km2", "square mile": "mi2",
}  # fmt: skip
TRUE_WARNINGS = {
    "CueCountingExample.csv": ["column-unused", "rates-unused"],
    "DuikerCameraTraps.csv": ["column-unused"],
    "sikadeer.csv": ["rates-unused"],
    "wren_cuecount.csv": ["rates-unused"],
}


@pytest.mark.study
def test_the_data_sets_of_distance_draw_no_false_warning(data):
    models = json.loads((data / "distance/values.json").read_text())["models"].values()
    files = {each["file"]: each["model"] for each in models if isinstance(each["file"], str)}
    del files["mrsea_flat.csv"]
    for name, model in files.items():
        units = {f"{use}_unit": UNITS.get(unit) for use, unit in model["units"].items()}
        found = transects.read(data / "distance" / name, sampler=model["transect"], **units)._data
        assert [check.code for check in found.warnings] == TRUE_WARNINGS.get(name, []), name
        assert (found.rivals, found.sightings.histories) == ((), None), name
