"""The choice of example on the page, in links and in a notebook."""

from dashboard.notebook import Dashboard
from estimators.transects.kind import KIND
from tests.dashboard.test_links import no_simulations, opened, settled  # noqa: F401

CAMERAS = "kind=transects&sim.survey=cameras&sim.days=5"


def test_a_link_opens_an_example_with_its_own_model_and_what_the_link_changes():
    visit = opened(query := f"{CAMERAS}&mesh_nodes=100&corrections=auto")
    analysis = visit.workspace.analysis
    assert (visit.address.query, visit.address.notes) == (query, [])
    assert analysis.result.recipe.example == {
        "survey": "cameras", "camera_spacing": 1000, "days": 5, "seed": 1,
    }  # fmt: skip
    assert (analysis.model.left_truncation, analysis.estimate.noun) == (2, "antelopes")
    assert not analysis.estimate.corrections

    analysis.design.survey = "lines"
    assert analysis.stale
    settled(visit)
    assert analysis.model.values() == analysis.model.defaults() | KIND.example_model
    assert analysis.estimate.noun == "groups"
    visit.close()


def test_a_notebook_opens_on_the_chosen_example(monkeypatch):
    monkeypatch.setattr("dashboard.state.trust.Trust.follow", lambda _: None)
    app = Dashboard("transects", survey="points", visit_count=1, mesh_nodes=40)
    assert app.estimate.noun == "songbirds"
    assert set(app.fit.survey.lines["effort"]) == {1}
    app.close()


def test_a_link_opens_the_example_of_occupancy_with_its_model():
    visit = opened(query := "kind=visits&sim.survey=occupancy&sim.site_count=60&field=false")
    analysis = visit.workspace.analysis
    assert (visit.address.query, visit.address.notes) == (query, [])
    assert analysis.estimate.noun == "occupied cells"
    assert 0 < analysis.outcome().truth < 5603
    visit.close()
