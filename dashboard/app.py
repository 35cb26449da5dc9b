"""The dashboard for one visitor."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

import panel as pn

from dashboard.assets import asset
from dashboard.pages.estimate import EstimatePage
from dashboard.state.address import Address
from dashboard.state.comparison import Comparison
from dashboard.state.linking import linked_workspace
from dashboard.state.settings import Settings
from dashboard.views.messages import Wording
from dashboard.widgets import boxes
from dashboard.widgets.address_bar import AddressBar
from dashboard.widgets.control import button, control
from dashboard.widgets.downloader import Downloader
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators.core.options import Option

_PAGES = ("estimate", "summary", "plan", "compare", "learn")
_PAGE = Option(
    "page", "Page", "", default="estimate", choices={name: name.title() for name in _PAGES}
)
_SHARING = {
    False: "This link opens the same page with the same settings.",
    True: "Your own files, and their settings, are not in this link. To pass them on, choose Export, "
    "and then Save analysis with its data.",
}


class App(pn.viewable.Viewer):
    def __init__(
        self, query: Mapping[str, str] | None = None, start: Mapping[str, str] | None = None
    ) -> None:
        """`query` is that of the page's address. A notebook has none, and gives its `start` instead."""
        super().__init__()
        self._address = Address(query or start or {})
        self._navigation = Settings.from_options([_PAGE])
        self._address.keep("", self._navigation)
        self.workspace = linked_workspace(self._address)
        self._address.drop_all_but("plan.", "compare.", "learn.")
        self._closers: list[Callable[[], None]] = [self.workspace.close]
        self._pages: dict[str, HtmlLayout] = {}
        self._shown = boxes.later(sizing_mode="stretch_both")

        self._bar = AddressBar(in_charge=query is not None, width=0, height=0, margin=0)
        self._downloader, self._notes = Downloader(), boxes.text(classes="spreads")
        self._banner = Part(
            "line banner",
            self._notes,
            button("Close", partial(setattr, self._address, "notes", []), variant="small"),
        )
        masthead = Part(
            "masthead",
            boxes.text(f'<div class="brand">{asset("logo.svg")}<span>wildtally</span></div>'),
            Part(
                "spreads",
                control(self._navigation, "page", kind="buttons", variant="tabs", sizing_mode=None),
            ),
            Part(
                "line",
                self._bar,
                self._downloader,
                Part(
                    "", button("Share", self._share, variant="inverse"), visible=query is not None
                ),
            ),
        )
        frame = "app" if query is not None else "app inset"
        self._layout = HtmlLayout(Part(frame, masthead, self._banner, Part("pages", self._shown)))
        self._navigation.on_change(self._show_page)
        self._address.param.watch(self._show_address, ["query", "notes"])
        self._bar.param.watch(lambda event: self._look_up(event.new[0]), "term")
        self._show_page()
        self._address.write()
        self._show_address()

    def __panel__(self) -> HtmlLayout:
        return self._layout

    def close(self) -> None:
        """Stop the background work of a visitor who has left, and let go of their files."""
        for close in self._closers:
            close()

    def _show_address(self, *_: Any) -> None:
        self._bar.query, notes = self._address.query, self._address.notes
        self._banner.visible = bool(notes)
        self._notes.html = Wording(self.workspace.analysis.kind.options)(
            " ".join(["About this link:", *notes])
        )

    def _share(self) -> None:
        self._downloader.share(
            _SHARING[self.workspace.choice.source == "upload"], self._address.query
        )

    def _look_up(self, term: str) -> None:
        self._navigation.page = "learn"
        self._learning.choice.param.update(lesson="glossary", term=term)

    def _show_page(self) -> None:
        """A page is built when it is first opened, and then kept with its zoom and its files."""
        chosen = self._navigation.page
        for name, page in self._pages.items():
            page.visible = name == chosen
        if chosen not in self._pages and chosen in _PAGES:
            root = getattr(self, f"_{chosen}_page")().layout
            self._pages[chosen] = HtmlLayout(root, sizing_mode="stretch_both")
            self._shown.append(self._pages[chosen])

    def _estimate_page(self) -> EstimatePage:
        page = EstimatePage(self.workspace)
        self._closers.append(page.close)
        return page

    def _summary_page(self) -> Any:
        from dashboard.pages.summary import SummaryPage

        page = SummaryPage(self._comparison)
        self._closers.append(page.job.cancel)
        return page

    def _plan_page(self) -> Any:
        from dashboard.pages.plan import PlanPage
        from dashboard.state.plan import Plan

        plan = Plan(self.workspace)
        self._closers.append(plan.close)
        page = PlanPage(plan)
        for settings in (plan.animals, plan.survey, plan.power, plan.drawing):
            self._address.keep("plan.", settings)
        return page

    def _compare_page(self) -> Any:
        from dashboard.pages.compare import ComparePage

        return ComparePage(self._comparison)

    def _learn_page(self) -> Any:
        from dashboard.pages.learn import LearnPage

        return LearnPage(self._learning)

    @cached_property
    def _comparison(self) -> Comparison:
        comparison = Comparison(self.workspace)
        for settings in (comparison.simulated, comparison.interval, comparison.ends):
            self._address.keep("compare.", settings)

        def follow() -> None:
            page = self._navigation.page
            comparison.param.update(
                active=page in ("compare", "summary"), illustrates=page == "compare"
            )

        self._navigation.on_change(follow)
        self._closers.append(comparison.job.cancel)
        follow()
        return comparison

    @cached_property
    def _learning(self) -> Any:
        from dashboard.state.learning import Learning

        learning = Learning()
        self._address.keep("learn.", learning.choice)
        for name, settings in learning.controls.items():
            self._address.keep(f"learn.{name}.", settings)
        self._closers.append(learning.job.cancel)
        learning.start()
        return learning
