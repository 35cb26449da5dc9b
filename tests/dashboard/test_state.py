"""The dashboard's state, without a browser."""

import io
import threading
import zipfile

import pandas as pd
import pytest

from dashboard.state.jobs import Job
from dashboard.state.plan import Plan
from dashboard.state.workspace import Workspace
from estimators import kinds, planning, plots
from estimators.analysis import run
from estimators.analysis.bundles import bundle_bytes
from estimators.core.errors import InputError
from estimators.io.files import read_uploads
from estimators.io.output.export import geopackage_bytes
from tests.analysis.test_stored import FORMAT_1
from tests.plots import made_up


@pytest.fixture
def workspace():
    return Workspace()


@pytest.fixture
def analysis(workspace):
    return workspace.analysis


@pytest.fixture(scope="module")
def files():
    layer, region = made_up.on_earth()
    return {
        "photos.gpkg": geopackage_bytes({"photos": layer}),
        "bay.geojson": region.to_crs(4326).to_json().encode(),
    }


@pytest.fixture
def plan(workspace):
    plan = Plan(workspace)
    yield plan
    plan.close()


def upload(analysis, files):
    analysis.choice.source = "upload"
    analysis.uploads.receive(files)
    analysis.uploads.job.wait()
    analysis.job.wait()


def test_it_opens_on_the_librarys_result_for_the_example(analysis):
    assert analysis.estimate.total == plots.fit(plots.example()).estimate().total


def test_method_trim_and_level_never_refit(analysis, monkeypatch):
    fit = analysis.result.fit
    monkeypatch.setattr(plots, "fit", lambda *_, **__: pytest.fail("It refitted."))
    analysis.interval.param.update(overdispersion="TG", trim=0.5, level=0.8)
    analysis.job.wait()
    assert analysis.result.fit is fit
    assert analysis.estimate == fit.estimate(0.8, "TG", 0.5)


def test_knots_refit_the_same_survey_and_the_design_draws_another(analysis):
    survey = analysis.result.fit.survey
    analysis.model.param.update(coarse=3, fine=9)
    analysis.job.wait()
    assert analysis.result.fit.survey is survey
    assert analysis.estimate.total == plots.fit(survey, 3, 9).estimate().total
    analysis.design.fraction = 0.1
    analysis.job.wait()
    assert analysis.estimate.details["sampled_fraction"] == pytest.approx(0.1, abs=0.015)


def test_a_stale_result_never_replaces_a_fresh_one():
    job, shown, started, release = Job(), [], threading.Event(), threading.Event()

    def slow(_):
        started.set()
        release.wait()
        yield "stale"

    job.start(slow, shown.append, shown.append)
    started.wait()
    job.start(lambda _: ["fresh"], shown.append, shown.append)
    release.set()
    job.wait()
    assert shown == ["fresh", ""]


@pytest.mark.parametrize(
    ("error", "words"), [(InputError("Mend it."), "Mend it."), (KeyError("secret"), "(KeyError)")]
)
def test_a_page_hears_of_an_error_but_not_of_its_insides(error, words):
    job, problems = Job(), []

    def work(_):
        raise error

    job.start(work, print, problems.append)
    job.wait()
    assert words in problems[0]
    assert "secret" not in problems[0]


def test_uploads_find_their_roles_in_any_order_and_in_a_zip(analysis, files):
    expected = plots.fit(plots.Survey(*made_up.on_earth())).estimate().total
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        for name, content in files.items():
            zipped.writestr(f"survey/{name}", content)
    for dropped in (files, dict(reversed(files.items())), {"all.zip": archive.getvalue()}):
        upload(analysis, dropped)
        assert analysis.result.loaded.truth is None
        assert analysis.estimate.total == pytest.approx(expected, rel=2e-3)


def test_half_an_upload_waits_and_keeps_the_earlier_result(analysis, files):
    before = analysis.result
    upload(analysis, {"photos.gpkg": files["photos.gpkg"]})
    assert analysis.waiting
    assert analysis.result is before


def test_an_error_keeps_the_last_good_result_and_clears_with_its_cause(analysis, files):
    upload(analysis, files)
    good = analysis.result
    analysis.model.covariates = "depth"
    analysis.job.wait()
    assert "no column 'depth'" in analysis.model_problem
    assert analysis.result is good
    analysis.model.covariates = None
    analysis.job.wait()
    assert analysis.model_problem == ""


def test_a_column_chosen_for_other_files_does_not_fail_the_new_ones(analysis, files):
    upload(analysis, files)
    analysis.reading.count = "count"
    renamed = made_up.on_earth()[0].rename(columns={"count": "seals"})
    upload(analysis, {**files, "photos.gpkg": geopackage_bytes({"photos": renamed})})
    assert analysis.survey_problem == ""
    assert "'seals'" in analysis.estimate.notes[0]


def test_the_plan_is_the_librarys_and_its_files_hold_its_plots(plan):
    setting = planning.Setting(1000, "5km", 10, "50m", cost_per_unit=20, cost_per_area=500)
    design = plan.planned.design
    assert design == planning.for_target(setting, "150m", 0.1)
    assert len(pd.read_csv(io.BytesIO(plan.files()["design.csv"]))) == design.units


def test_an_impossible_plan_gives_its_reason_and_keeps_the_last_one(plan):
    before = plan.planned
    plan.animals.param.update(detection=0.5, detection_se=0.1)
    plan.job.wait()
    assert "out of reach" in plan.answer.problem
    assert plan.planned is before


def test_planning_from_the_survey_takes_its_total_and_its_outline(plan, analysis):
    plan.use_survey()
    plan.job.wait()
    assert plan.planned.design.setting.population == round(analysis.estimate.total)
    assert plan.planned.preview.region.area[0] == pytest.approx(
        1e6 * analysis.estimate.details["area"]
    )


def test_removing_a_file_that_was_dropped_twice_says_that_both_are_gone(analysis):
    for dropped in ({"a.csv": "x,y\n1,2"}, {"a.csv": "x,y\n1,3"}, {}):
        upload(analysis, dropped)
    assert "a.csv was dropped twice" in analysis.uploads.problem


def settled(workspace, files):
    workspace.choice.source = "upload"
    workspace.uploads.receive(files)
    for job in (workspace.uploads.job, workspace.job):
        job.wait()
    workspace.analysis.job.wait()
    return workspace.analysis


def stored_files(*names):
    data = {path.name: path.read_bytes() for path in FORMAT_1.glob("data/*.*")}
    return data | {name: (FORMAT_1 / name).read_bytes() for name in names}


@pytest.mark.parametrize("name", ["plots.toml", "grid.toml", "example.toml"])
def test_a_saved_analysis_opens_with_its_result_and_saves_the_same_again(workspace, name, tmp_path):
    opened, expected = settled(workspace, stored_files(name)), run(FORMAT_1 / name)
    snapshot = opened.snapshot()
    assert (snapshot.outcome.whole.total, snapshot.outcome.whole.lower) == (
        expected.total,
        expected.lower,
    )
    assert "result-changed" not in {check.code for check in snapshot.outcome.whole.warnings}
    (tmp_path / "a.zip").write_bytes(bundle_bytes(snapshot.recipe(), snapshot.uploads))
    again = run(tmp_path / "a.zip")
    assert (again.total, again.parts, again.warnings) == (
        expected.total,
        expected.parts,
        expected.warnings,
    )


def test_a_saved_analysis_waits_for_its_files_and_reads_none_from_the_server(workspace):
    text = (
        (FORMAT_1 / "plots.toml")
        .read_text("utf-8")
        .replace('"data/', f'"{FORMAT_1.as_posix()}/data/')
    )
    assert "not among its files" in settled(workspace, {"a.toml": text.encode()}).survey_problem
    opened = settled(workspace, {**stored_files(), "a.toml": text.encode()})
    assert opened.estimate.total == run(FORMAT_1 / "plots.toml").total


def test_a_zipped_programme_shows_any_of_its_surveys(workspace):
    opened = settled(workspace, {"a.zip": (FORMAT_1 / "programme.zip").read_bytes()})
    for name, expected in run(FORMAT_1 / "programme.toml").estimates.items():
        workspace.choice.shown = name
        opened.job.wait()
        assert opened.estimate.total == expected.total


def test_a_layer_of_management_units_is_not_taken_for_the_region(workspace, files):
    west = made_up.on_earth()[1].scale(0.5, 1).to_frame("geometry").assign(name="West")
    found = settled(
        workspace, {**files, "units.gpkg": geopackage_bytes({"units": west})}
    ).roles.tables()
    assert (found["region"].name, found["subareas"].name) == ("bay.geojson", "units.gpkg")


@pytest.mark.parametrize(
    ("folder", "pattern", "kind"),
    [
        ("seals", "*.???", "plots"), ("togiak", "*", "grid"), ("togiak", "sites*", "grid"),
        ("alaska-moose", "*", "grid"), ("dolphins", "*", "transects"), ("minke", "*", "transects"),
        ("jay", "*", "visits"), ("published", "mex*", "transects"),
    ],
)  # fmt: skip
def test_each_real_survey_is_known_for_its_kind(data, folder, pattern, kind):
    tables, _ = read_uploads(
        {path.name: path.read_bytes() for path in (data / folder).glob(pattern)}
    )
    likeness = kinds.likeness(tables)
    assert [name for name in likeness if likeness[name] == max(likeness.values())] == [kind]
