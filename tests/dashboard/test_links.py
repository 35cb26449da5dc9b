"""Any state that a visit reaches comes back from its link, or the visit says what could not travel."""

import re
from urllib.parse import parse_qsl

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from dashboard.patches.notebooks import changing_the_page
from dashboard.state import comparison, learning
from dashboard.state.plan import Plan
from dashboard.state.visit import PAGES, Visit
from estimators import plots
from estimators.analysis import stored
from estimators.lessons import LESSONS
from tests.analysis import made_up
from tests.plots.made_up import on_earth

FILES = {
    name: table.to_csv(index=False).encode()
    for name, table in {"photos.csv": made_up.PHOTOS, "region.csv": made_up.CORNERS}.items()
}
REGION = {"bay.geojson": on_earth()[1].to_crs(4326).to_json().encode()}
GROUPS = {
    "design": lambda visit: visit.workspace.analysis.design,
    "model": lambda visit: visit.workspace.analysis.model,
    "interval": lambda visit: visit.workspace.analysis.interval,
    "view": lambda visit: visit.workspace.analysis.view,
    "display": lambda visit: visit.workspace.display,
    "animals": lambda visit: visit.plan.animals,
    "survey": lambda visit: visit.plan.survey,
    "power": lambda visit: visit.plan.power,
    "drawing": lambda visit: visit.plan.drawing,
    "years": lambda visit: visit.comparison.simulated,
    "level": lambda visit: visit.comparison.interval,
    "lesson": lambda visit: visit.learning.controls[visit.learning.choice.lesson],
}
PAGE_OF = dict.fromkeys(["animals", "survey", "power", "drawing"], "plan") | {
    "years": "compare",
    "level": "compare",
    "lesson": "learn",
}
TEXTS = {"corrections": ["haulout=0.8:0.02", "a=b"], "noun": ["seals & pups"], "covariates": ["?"]}


@pytest.fixture(autouse=True)
def no_simulations(monkeypatch):
    """They follow from the settings, which are what a link has to carry."""
    monkeypatch.setattr(Plan, "_simulate", lambda _: None)
    monkeypatch.setattr(comparison.running, "stream", lambda *_, **__: ())
    monkeypatch.setattr(comparison, "_SETTLE_SECONDS", 0)
    monkeypatch.setattr(learning, "answers", lambda *_: ())


def settled(visit):
    workspace = visit.workspace
    for _ in range(2):
        for job in (workspace.uploads.job, workspace.job):
            job.wait()
        workspace.analysis.job.wait()
        if visit._plan:
            visit.plan.uploads.job.wait()
            visit.plan.job.wait()
    return visit


def opened(query):
    with changing_the_page():
        visit = Visit(dict(parse_qsl(query)))
    return settled(visit)


def set_a_control(visit, group, which, where):
    owner = GROUPS[group](visit)
    options = [o for o in owner.options.values() if o.slider or o.choices or o.name in TEXTS]
    option = options[which % len(options)]
    values = TEXTS.get(option.name) or list(option.choices)
    if option.slider:
        low, high, _ = option.slider
        # As typed, and so not on the slider's steps.
        value = round(low + where / 10 * (high - low), 3)
        values = [round(value) if option.type is int else value]
    setattr(owner, option.name, values[where % len(values)])


def act(visit, name, *arguments):
    """As on a page, no job's result arrives in the middle of an action."""
    if name == "set":
        act(visit, "page", PAGE_OF.get(arguments[0], "estimate"))
    with changing_the_page():
        _act(visit, name, *arguments)
    return settled(visit)


def _act(visit, name, *arguments):
    if name == "set":
        set_a_control(visit, *arguments)
    elif name == "page":
        visit.navigation.page = arguments[0]
    elif name in ("kind", "source"):
        setattr(visit.workspace.choice, name, arguments[0])
    elif name == "upload":
        visit.workspace.choice.source = "upload"
        visit.workspace.uploads.receive(FILES)
    elif name == "pin":
        visit.workspace.pin()
    elif name == "lesson":
        visit.go_to({"page": "learn", "lesson": arguments[0]})
    else:
        visit.navigation.page = "plan"
        if name == "region":
            visit.plan.uploads.receive(REGION)
        else:
            getattr(visit.plan, name)()


def on_screen(visit, page):
    """All that decides the numbers on a page."""
    workspace, analysis = act(visit, "page", page).workspace, visit.workspace.analysis
    if page == "plan":
        plan = visit.plan
        if plan.missing():
            return plan.missing().title
        design = plan.answer.planned and plan.planned.design
        drawn = design and plan.planned.preview.plots.to_wkb().tolist()
        return design, drawn, plan.answer.enough, plan.answer.problem, plan.power.values()
    if page == "compare":
        return visit.comparison.recipe and stored.to_mapping(visit.comparison.recipe)
    if page == "learn":
        return visit.learning.choice.values(), GROUPS["lesson"](visit).values()
    if missing := workspace.missing():
        return missing.title
    return analysis.estimate.to_dict(), analysis.view.values(), workspace.display.values()


ACTIONS = st.one_of(
    *[st.tuples(st.just("set"), st.sampled_from([*GROUPS]), st.integers(0, 9), st.integers(0, 5))]
    * 3,
    st.tuples(st.just("page"), st.sampled_from(PAGES)),
    st.tuples(st.just("kind"), st.sampled_from(["plots", "grid"])),
    st.tuples(st.just("source"), st.sampled_from(["example", "case", "upload"])),
    st.tuples(st.just("lesson"), st.sampled_from([*LESSONS])),
    st.tuples(st.sampled_from(["use_survey", "use_guesses", "region", "upload", "pin"])),
)


@settings(max_examples=20)
@given(st.lists(ACTIONS, min_size=2, max_size=6))
@example([("source", "case"), ("use_survey",)])
@example([("use_survey",), ("set", "animals", 0, 1), ("set", "design", 3, 2)])
@example([("use_guesses",), ("page", "estimate")])
@example([("kind", "transects"), ("set", "interval", 0, 1), ("set", "survey", 1, 2)])
@example([("kind", "visits"), ("use_guesses",), ("region",)])
@pytest.mark.journey
def test_any_state_comes_back_from_its_link_or_says_what_could_not_travel(actions):
    visit = opened("")
    for action in actions:
        act(visit, *action)
    again = opened(visit.address.query)
    assert again.screen() == visit.screen()
    left = [each for each in visit.left_behind() if "pinned" not in each]
    assert bool(visit.workspace.pins) == any("pinned" in each for each in visit.left_behind())
    if not left:
        assert sorted(again.address.query.split("&")) == sorted(visit.address.query.split("&"))
        assert again.address.notes == []
        for page in dict.fromkeys([visit.navigation.page, "estimate", "plan", "compare"]):
            assert on_screen(again, page) == on_screen(visit, page), page
    for each in (visit, again):
        each.close()


def test_the_plan_of_a_real_survey_comes_back_with_its_region_and_cost(data):
    visit = act(opened("source=case"), "use_survey")
    again = opened(visit.address.query)
    assert again.plan.planned.region.name.startswith("Harbor seals")
    assert again.plan.planned.design.cost == visit.plan.planned.design.cost > 50_000


def test_no_figure_from_an_upload_gets_into_a_link():
    visit = act(act(opened(""), "upload"), "use_survey")
    assert visit.plan.animals.population == round(visit.workspace.analysis.estimate.total)
    act(visit, "set", "animals", 0, 1)
    act(visit, "page", "compare").comparison.ends.first = "2019"
    for action in [("page", "plan"), ("use_guesses",), ("region",), ("source", "example")]:
        assert not re.search(r"\d|photos|bay", act(visit, *action).address.query)
    assert "region in someone's own file" in opened(visit.address.query).address.notes[0]


def test_a_link_with_settings_shows_no_number_until_they_are_fitted(monkeypatch):
    monkeypatch.setattr("dashboard.state.jobs.Job.start", lambda *_: None)
    assert Visit({"fine": "9"}).workspace.missing().loading
    assert Visit({"source": "case"}).workspace.missing().loading
    assert Visit({"level": "0.8"}).workspace.missing() is None


def test_my_files_has_no_number_before_the_files_or_after_bad_ones():
    visit = act(opened(""), "source", "upload")
    assert visit.workspace.missing().title == "No files yet"
    assert act(visit, "upload").workspace.missing() is None
    visit.workspace.uploads.receive(FILES | {"photos.csv": b"x,y,count\n1,2,many"})
    assert settled(visit).workspace.missing()
    assert act(visit, "page", "plan").plan.missing()
    assert act(visit, "pin").workspace.pins == []


def test_the_plan_follows_the_survey_until_the_visitor_has_guesses():
    visit = act(opened("sim.population=5000"), "page", "plan")
    expected = plots.fit(plots.example(population=5000)).estimate().total
    assert visit.plan.planned.design.setting.population == round(expected)
    assert act(visit, "kind", "grid").plan.answer.enough.cv == pytest.approx(0.1, rel=0.02)
    act(visit, "use_guesses").plan.animals.population = 700
    settled(visit)
    assert act(visit, "kind", "plots").plan.planned.design.setting.population == 700


@pytest.mark.parametrize("value", ["cluster_size=1e-7", "region_size=1e9", "unit_size=0.001"])
def test_a_link_cannot_ask_for_a_plan_that_would_swamp_the_server(value):
    assert opened(f"page=plan&plan.{value}").plan.answer.problem.startswith("Here ")


def test_compare_has_a_series_only_for_a_survey_that_is_part_of_one():
    visit = opened("page=compare&level=0.8")
    assert visit.comparison.recipe.settings["level"] == 0.8
    assert act(visit, "kind", "grid").comparison.recipe is None


@pytest.mark.parametrize(
    ("query", "headline"),
    [
        (
            "sim.seed=3&coarse=3&fine=10&overdispersion=TG&level=0.95",
            "About 2,720 animals; 95% interval 2,280 to 3,230",
        ),
        ("kind=grid&method=spedar&level=0.8", "About 2,050 animals; 80% interval"),
        (
            "kind=transects&detection=hazard-rate&method=conventional",
            "About 1,060 groups; 90% interval 650 to 1,710",
        ),
        ("kind=visits&field=false", "About 23,500 animals; 90% interval 19,600 to 28,300"),
        ("page=plan&plan.target_cv=0.15", "Count 18% of the area, 201 plots, for a CV of 15%"),
    ],
)
def test_released_links_open_on_the_totals_that_they_had(query, headline):
    visit = opened(query)
    assert (visit.address.query, visit.address.notes) == (query, [])
    shown = visit.plan.planned.design if "plan" in query else visit.workspace.analysis.estimate
    assert shown.sentence().startswith(headline)
