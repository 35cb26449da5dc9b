"""The dashboard for one visitor."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn

from dashboard.assets import asset
from dashboard.pages.estimate import EstimatePage
from dashboard.pages.welcome import welcome
from dashboard.state import changes
from dashboard.state.visit import PAGES, Visit
from dashboard.views.buttons import choice_button
from dashboard.views.messages import Wording
from dashboard.widgets import boxes
from dashboard.widgets.address_bar import AddressBar
from dashboard.widgets.control import button, control
from dashboard.widgets.downloader import Downloader
from dashboard.widgets.html_layout import HtmlLayout, Part


class App(pn.viewable.Viewer):
    def __init__(
        self, query: Mapping[str, str] | None = None, start: Mapping[str, str] | None = None
    ) -> None:
        """`query` is that of the page's address. A notebook has none, and gives its `start` instead."""
        super().__init__()
        self._visit = visit = Visit(query or start or {})
        self.workspace = visit.workspace
        self._closers: list[Callable[[], None]] = [visit.close]
        self._pages: dict[str, HtmlLayout] = {}
        self._shown = boxes.later(sizing_mode="stretch_both")

        self._bar = AddressBar(in_charge=query is not None, width=0, height=0, margin=0)
        self._downloader, self._notes = Downloader(), boxes.text(classes="spreads")
        close = boxes.text(choice_button("close", "Close"))
        close.on_choice = lambda _: setattr(visit.address, "notes", [])
        self._banner = Part("line banner", self._notes, close)
        tabs = control(visit.navigation, "page", kind="buttons", variant="tabs")
        share = Part("", button("Share", self._share, variant="inverse"), visible=query is not None)
        masthead = Part(
            "masthead",
            boxes.text(f'<div class="brand">{asset("logo.svg")}<span>wildtally</span></div>'),
            Part("spreads", tabs),
            Part("line", self._bar, self._downloader, share),
        )
        # Whoever follows a link to a certain screen has been shown the way already.
        greeting = welcome(visit, visible=query is not None and not visit.address.query)
        frame = "app" if query is not None else "app inset"
        self._layout = HtmlLayout(
            Part(frame, masthead, greeting, self._banner, Part("pages", self._shown))
        )
        visit.navigation.on_change(self._show_page)
        visit.address.param.watch(self._show_address, ["query", "notes"])
        visit.workspace.param.watch(self._show_address, ["pins", "changed"])
        self._bar.param.watch(lambda event: self._look_up(event.new[0]), "term")
        self._bar.param.watch(self._go_back, "wanted")
        self._show_page()
        self._show_address()

    def __panel__(self) -> HtmlLayout:
        return self._layout

    def close(self) -> None:
        """Stop the background work of a visitor who has left, and let go of their files."""
        for close in self._closers:
            close()

    def _show_address(self, *_: Any) -> None:
        visit = self._visit
        screen, notes = visit.screen(), visit.address.notes
        self._bar.param.update(
            query=visit.address.query, screen=screen, guarded=bool(visit.irreplaceable())
        )
        self._banner.visible = bool(notes)
        self._notes.html = Wording(self.workspace.analysis.kind.options)(
            " ".join(["About this link:", *notes])
        )

    def _go_back(self, wanted: Any) -> None:
        screen, asked_at = wanted.new
        with pn.io.hold(), changes.together():
            self._visit.go_to(screen)
            self._bar.answered = asked_at

    def _share(self) -> None:
        words = "This link opens the same page with the same settings."
        if left := self._visit.left_behind():
            words = f"This link opens the same page, but it cannot hold: {'; '.join(left)}."
        if self.workspace.uploads.contents:
            words += " To pass your files on, choose Export, and then Save analysis with its data."
        self._downloader.share(f"{words} Zoom and selections stay here.", self._visit.address.query)

    def _look_up(self, term: str) -> None:
        self._visit.learning.choice.param.update(lesson="glossary", term=term)
        self._visit.navigation.page = "learn"

    def _show_page(self) -> None:
        """A page is built when it is first opened, and then kept with its zoom and its files."""
        chosen = self._visit.navigation.page
        # The chosen one comes last, so that two pages never show at once.
        for name in sorted(self._pages, key=chosen.__eq__):
            self._pages[name].visible = name == chosen
        if chosen not in self._pages and chosen in PAGES:
            root = getattr(self, f"_{chosen}_page")().layout
            self._pages[chosen] = HtmlLayout(root, sizing_mode="stretch_both")
            self._shown.append(self._pages[chosen])

    def _estimate_page(self) -> EstimatePage:
        page = EstimatePage(self.workspace)
        self._closers.append(page.close)
        return page

    def _summary_page(self) -> Any:
        from dashboard.pages.summary import SummaryPage

        page = SummaryPage(self._visit.comparison)
        self._closers.append(page.job.cancel)
        return page

    def _plan_page(self) -> Any:
        from dashboard.pages.plan import PlanPage

        self._visit.plan.param.watch(self._show_address, ["pinned", "own_region"])
        return PlanPage(self._visit.plan)

    def _compare_page(self) -> Any:
        from dashboard.pages.compare import ComparePage

        return ComparePage(self._visit.comparison)

    def _learn_page(self) -> Any:
        from dashboard.pages.learn import LearnPage

        return LearnPage(self._visit.learning)

    def _manual_page(self) -> Any:
        from dashboard.pages.manual import ManualPage

        return ManualPage(self._visit.manual)
