"""Corrections in the dashboard's state."""

import pytest

from dashboard.state.plan import Plan
from dashboard.state.workspace import Workspace
from estimators import InputError
from estimators.analysis import stored


@pytest.fixture
def workspace():
    return Workspace()


def test_a_correction_needs_no_new_fit_and_is_saved(workspace):
    analysis = workspace.analysis
    fit, plain = analysis.result.fit, analysis.outcome()
    analysis.interval.corrections = "haulout = 50%"
    assert not analysis.busy
    assert analysis.result.fit is fit
    assert analysis.estimate.total == pytest.approx(2 * plain.whole.total)
    assert analysis.outcome().truth == 2 * plain.truth
    assert b'corrections = "haulout=0.5"' in stored.toml_bytes(analysis.snapshot().recipe())


def test_a_correction_that_cannot_be_read_leaves_a_stale_result_and_no_export(workspace):
    analysis = workspace.analysis
    analysis.interval.corrections = "haulout=0.5"
    good = analysis.estimate
    analysis.interval.corrections = "haulout=50"
    assert analysis.estimate == good
    assert "For 50%, give 0.5" in analysis.why_stale()
    with pytest.raises(InputError, match="For 50%"):
        analysis.snapshot()
    analysis.interval.corrections = None
    assert not analysis.stale
    assert analysis.estimate.total == pytest.approx(good.total / 2)


def test_the_examples_correction_is_not_carried_over_to_a_users_own_files(workspace):
    analysis = workspace.analysis
    analysis.interval.corrections = "haulout=0.5"
    workspace.choice.source = "upload"
    analysis.job.wait()
    assert analysis.interval.corrections is None
    workspace.choice.source = "example"
    analysis.job.wait()
    assert str(analysis.estimate.corrections[0]) == "haulout=0.5"


def test_a_plan_from_a_corrected_survey_has_its_floor(workspace):
    workspace.analysis.interval.corrections = "haulout=0.5:0.1"
    (plan := Plan(workspace)).use_survey()
    plan.job.wait()
    assert plan.animals.correction_cv == 0.2
    assert "out of reach" in plan.answer.problem
    plan.simulation_job.cancel()


def test_a_survey_of_a_list_is_shown_with_its_own_correction(workspace):
    surveys = [{"name": 2020}, {"name": 2021, "settings": {"corrections": "haulout=0.5"}}]
    described = {"kind": "plots", "example": {"plot_size": 400}, "surveys": surveys}
    analysis = workspace.analysis
    analysis.open(stored.from_mapping(described))
    analysis.job.wait()
    corrected = analysis.estimate.total
    workspace.choice.shown = "2020"
    analysis.job.wait()
    assert analysis.estimate.total == pytest.approx(corrected / 2)
