"""A visit is built ahead, waits through a break, and is then let go."""

import asyncio
import gc
import weakref

import pytest
from bokeh.document import Document

from dashboard.server import first_view, visits
from dashboard.state import hosting
from dashboard.state.fitting import first_result
from estimators import kinds


@pytest.fixture(autouse=True)
def _no_simulations(monkeypatch):
    monkeypatch.setenv("WILDTALLY_SIMULATE", "asked")
    monkeypatch.setattr(visits, "_builder", asyncio.Lock())


def test_a_spare_page_goes_only_to_a_visitor_without_a_link(monkeypatch):
    monkeypatch.setattr(hosting, "caps", hosting.Caps(visitors=2))

    async def arrive():
        await visits.build_spare()
        linked = await visits.begin({"level": "0.8"})
        assert (visits.spare(), visits.is_full()) == (1, False)
        plain = await visits.begin({})
        assert (visits.spare(), visits.is_full()) == (0, True)
        assert [each.app.workspace.analysis.estimate.level for each in (linked, plain)] == [
            0.8,
            0.9,
        ]
        linked.end(), plain.end()

    asyncio.run(arrive())
    assert visits.count() == 0


def test_a_visit_outlasts_a_break_but_not_the_closing_of_its_tab(monkeypatch):
    monkeypatch.setattr(visits, "_CLOSED_SECONDS", 0)
    released = []

    async def come_and_go():
        visit = await visits.begin({})
        for closed in (False, True):
            assert visits.known(visit.key) is visit
            visit.attach(Document(), lambda: released.append(True))
            visit.detach(closed)
            await asyncio.sleep(0.01)
        assert visits.known(visit.key) is None
        return weakref.ref(visit.app.workspace)

    workspace = asyncio.run(come_and_go())
    gc.collect()
    assert (released, workspace()) == ([True, True], None)


@pytest.mark.parametrize("kind", kinds.KINDS.values(), ids=kinds.KINDS)
def test_an_examples_first_view_has_its_total_and_no_other_link_gets_it(kind):
    first_view.keep_example(result := first_result(kind))
    shown = first_view.of_link({"kind": kind.name}).replace("<b>", "").replace("</b>", "")
    assert f"<h1>{result.fit.estimate().sentence()}</h1>" in shown
    assert "<h1>" not in first_view.of_link({"kind": kind.name, "source": "case"})
