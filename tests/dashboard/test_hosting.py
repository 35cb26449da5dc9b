"""Caps, queues, shared caches and links, without a browser."""

import gc
import pickle
import threading
import time
import weakref
from urllib.parse import parse_qsl

import pytest
from bokeh.document import Document
from bokeh.model import util
from hypothesis import given
from hypothesis import strategies as st

from dashboard.app import App
from dashboard.patches import quick_bokeh
from dashboard.state import caches, hosting
from dashboard.state.address import Address
from dashboard.state.jobs import Job, queued
from dashboard.state.linking import linked_workspace
from dashboard.state.workspace import Workspace
from estimators import InputError, kinds
from estimators.analysis.recipe import Recipe
from estimators.simulation import workers
from tests.analysis import made_up


@pytest.fixture
def public(monkeypatch):
    monkeypatch.setattr(hosting, "caps", hosting.Caps(jobs=1, surveys=3, units=100))
    monkeypatch.setattr(
        hosting, "_places", {q: threading.Semaphore(1) for q in ("example", "simulation")}
    )


@pytest.mark.parametrize(
    ("kind", "settings", "example", "words"),
    [
        ("transects", {"mesh_nodes": 2000}, None, "1,500 at most"),
        ("transects", {"mesh_size": "10m"}, None, "1,500 at most"),
        ("transects", {"field": "ar1"}, None, "300 at most"),
        ("transects", {"density_models": "compare"}, None, "set to compare models"),
        ("transects", {"density_models": "compare", "covariates": "a,b,c,d"}, None, "3 terms"),
        ("grid", {"bootstrap": 20_000}, None, "2,000 at most"),
        ("plots", {"fine": 300}, None, "from 0 to 48"),
        ("plots", {}, {"plot_size": 30}, "from 60 to 400"),
        ("plots", {"crs": "+proj=longlat +nadgrids=/etc/a"}, None, "only a code"),
    ],
)
def test_a_public_server_caps_what_a_local_one_allows(request, kind, settings, example, words):
    recipe = Recipe(kinds.KINDS[kind], settings=settings, example=example)
    assert hosting.allowed(recipe) is recipe
    request.getfixturevalue("public")
    with pytest.raises(InputError, match=words):
        hosting.allowed(recipe)


def test_surveys_rows_and_replicates_are_capped(public):
    files = {"plots": made_up.yearly(), "region": made_up.CORNERS}
    with pytest.raises(InputError, match="5 surveys, and here the limit is 3"):
        hosting.AllowedSurveys(Recipe(kinds.KINDS["plots"], files, by="year"))
    with pytest.raises(InputError, match="100 rows at most"):
        hosting.AllowedSurveys(Recipe(kinds.KINDS["plots"], files, by="area_ha")).recipe("12")
    assert hosting.replicates(5000) == 1000


def test_a_long_simulation_holds_up_other_simulations_but_no_slider(public):
    started, release, shown = threading.Event(), threading.Event(), []

    def long(_):
        started.set()
        release.wait()
        yield "first"

    first, second, slider = Job(), Job(), Job()
    first.start(caches.RESULTS.simulated(None, long), shown.append, bool)
    started.wait()
    second.start(caches.RESULTS.simulated(None, lambda _: ["second"]), shown.append, bool)
    slider.start(queued("example", lambda: "slider"), shown.append, bool)
    slider.wait()
    assert shown == ["slider"]
    release.set()
    second.wait()
    assert shown == ["slider", "first", "second"]


def test_what_many_ask_for_at_once_is_made_once_and_what_was_stopped_is_not_kept():
    cache, made = caches.Cache(2), []

    def work(cancel):
        made.append(1)
        time.sleep(0.05)
        yield "whole"

    jobs, shown = [Job() for _ in range(5)], []
    for job in jobs:
        job.start(cache.simulated("a", work), shown.append, bool)
    for job in jobs:
        job.wait()
    assert (made, shown) == ([1], ["whole"] * 5)
    stopped = threading.Event()
    for _ in cache.simulated("b", work)(stopped):
        stopped.set()
    assert cache.known("b") is None


def test_an_upload_enters_no_cache_and_is_freed_when_its_visitor_leaves():
    shared_caches = caches.SURVEYS, caches.FITS, caches.RESULTS
    workspace = Workspace()
    before = [list(cache._values) for cache in shared_caches]
    workspace.choice.source = "upload"
    tables = {"a.csv": made_up.PHOTOS, "region.csv": made_up.CORNERS}
    workspace.uploads.receive({name: t.to_csv(index=False).encode() for name, t in tables.items()})
    workspace.uploads.job.wait()
    workspace.analysis.job.wait()
    assert workspace.analysis.result.recipe.source == "upload"
    assert workspace.analysis.result.key is None
    assert [list(cache._values) for cache in shared_caches] == before
    held = (
        weakref.ref(workspace.analysis.result.fit.survey),
        weakref.ref(workspace.uploads.tables["a.csv"]),
    )
    workspace.close()
    assert not workspace.uploads.contents
    del workspace
    gc.collect()
    assert [each() for each in held] == [None, None]


def test_a_worker_forgets_a_survey_that_it_is_no_longer_asked_about(monkeypatch):
    monkeypatch.setattr(workers, "_KEEP_SECONDS", 0.2)
    packed = pickle.dumps({"a visitor's survey"})
    kept = weakref.ref(workers.unpacked(packed))
    assert workers.unpacked(packed) is kept()
    workers._KEPT[packed, threading.get_ident()][1].join()
    assert kept() is None


NAMES = [
    "kind2",
    "fine",
    "trim",
    "level",
    "overdispersion",
    "sim.fraction",
    "sim.seed",
    "map.layer",
    "knots",
]


@given(
    st.dictionaries(
        st.sampled_from(NAMES),
        st.sampled_from(["3", "0.5", "-1", "1e999", "nan", "", "auto", "TG", "se", "/etc/passwd"]),
    )
)
def test_any_link_opens_on_a_result_and_its_own_link_opens_the_same(query):
    opened = linked_workspace(address := Address(query))
    address.drop_all_but()
    opened.analysis.job.wait()
    address.write()
    assert not opened.analysis.stale
    again = linked_workspace(second := Address(dict(parse_qsl(address.query))))
    again.analysis.job.wait()
    assert second.notes == []
    assert again.analysis.estimate == opened.analysis.estimate


def test_the_quick_loops_give_what_bokehs_own_do():
    app = App({"page": "estimate"})
    models = app.__panel__().get_root(Document()).references()
    app.close()
    assert len(models) > 200
    for model in models:
        ours, theirs = [], []
        quick_bokeh.visit(model, ours.append)
        util.visit_immediate_value_references(model, theirs.append)
        assert ours == theirs
        asked = (lambda descriptor: descriptor.serialized,), {"include_defaults": False}
        quick, original = (
            f(model, *asked[0], **asked[1]) for f in (quick_bokeh.query, quick_bokeh.bokehs_query)
        )
        assert repr(quick) == repr(original)
        assert quick_bokeh.theme(model) == quick_bokeh.bokehs_theme(model)
        for name in set(model.properties()) - set(model._property_values):
            if hasattr(descriptor := model.lookup(name), "_get_default"):
                unstable = quick_bokeh.bokehs_instability(descriptor, model)
                assert quick_bokeh.instability(descriptor, model) == unstable
                assert repr(quick_bokeh.default(descriptor, model)) == repr(
                    descriptor._get_default(model)
                )
