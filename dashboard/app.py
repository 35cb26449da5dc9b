"""The dashboard for one visitor."""

from collections.abc import Callable
from typing import Any

import panel as pn

from dashboard.assets import asset
from dashboard.pages.estimate import EstimatePage
from dashboard.state.settings import Settings
from dashboard.state.workspace import Workspace
from dashboard.widgets import boxes
from dashboard.widgets.control import control
from dashboard.widgets.sheet import Part, Sheet
from estimators.options import Option

_PAGE = Option(
    "page",
    "Page",
    "",
    default="estimate",
    choices={"estimate": "Estimate", "plan": "Plan", "compare": "Compare"},
)


class App(pn.viewable.Viewer):
    def __init__(self) -> None:
        super().__init__()
        self.workspace = Workspace()
        self._closers: list[Callable[[], None]] = []
        self._navigation = Settings.of([_PAGE])
        self._builders: dict[str, Callable[[], Any]] = {
            "estimate": self._estimate_page,
            "plan": self._plan_page,
            "compare": self._compare_page,
        }
        self._pages: dict[str, Any] = {}
        self._shown = boxes.later(sizing_mode="stretch_both")
        tabs = control(self._navigation, "page", kind="buttons", variant="tabs", sizing_mode=None)
        bar = Part(
            "masthead", boxes.text(f'<div class="brand">{asset("logo.svg")}wildtally</div>'), tabs
        )
        self._layout = Sheet(Part("app", bar, Part("pages", self._shown)))
        self._navigation.on_change(self._show_page)
        self._show_page()

    def __panel__(self) -> Sheet:
        return self._layout

    def close(self) -> None:
        """Stop the background work of a visitor who has left."""
        for close in self._closers:
            close()

    def _show_page(self) -> None:
        """A page is built when it is first opened, and then kept with its zoom and its files."""
        chosen = self._navigation.page
        for name, page in self._pages.items():
            page.visible = name == chosen
        if chosen not in self._pages:
            self._pages[chosen] = self._builders[chosen]().__panel__()
            self._shown.append(self._pages[chosen])

    def _estimate_page(self) -> EstimatePage:
        page = EstimatePage(self.workspace)
        self._closers.append(page.close)
        return page

    def _plan_page(self) -> Any:
        from dashboard.pages.plan import PlanPage
        from dashboard.state.plan import Plan

        plan = Plan(self.workspace)
        self._closers.append(plan.close)
        return PlanPage(plan)

    def _compare_page(self) -> Any:
        from dashboard.pages.compare import ComparePage
        from dashboard.state.comparison import Comparison

        comparison = Comparison(self.workspace)
        self._navigation.on_change(
            lambda: setattr(comparison, "active", self._navigation.page == "compare")
        )
        self._closers.append(comparison.job.cancel)
        return ComparePage(comparison)
