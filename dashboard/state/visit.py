"""All that one visitor has open, and the address that brings it back."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from dashboard.state import linking
from dashboard.state.address import Address
from dashboard.state.comparison import Comparison
from dashboard.state.settings import Settings
from dashboard.state.workspace import KIND, SOURCE
from estimators.core.errors import counted
from estimators.core.options import Option

if TYPE_CHECKING:
    from dashboard.state.learning import Learning
    from dashboard.state.plan import Plan

PAGES = ("estimate", "summary", "plan", "compare", "learn", "manual")
_PAGE = Option(
    "page", "Page", "", default="estimate", choices={name: name.title() for name in PAGES}
)
_TOPIC = Option("topic", "Topic", "")


class Visit:
    """A page's state is made when the page is first opened. Until then its part of the link waits."""

    def __init__(self, query: Mapping[str, str]) -> None:
        self.address = Address(query)
        self.navigation = Settings.from_options([_PAGE])
        self.address.keep("", self.navigation)
        self.workspace = linking.linked_workspace(self.address)
        self.manual = Settings.from_options([_TOPIC])
        self.address.keep("manual.", self.manual)
        self.address.drop_all_but("plan.", "compare.", "learn.")
        self._closers: list[Callable[[], None]] = [self.workspace.close]
        self._plan: Plan | None = None
        self._arrived = False
        self.navigation.on_change(self._open_page)
        self._open_page()
        self._arrived = True
        self.address.write()

    def close(self) -> None:
        for close in self._closers:
            close()

    def screen(self) -> dict[str, str | None]:
        """What Back returns to. Settings are no part of it, so that going back loses none."""
        return {name: getattr(owner, name) for name, owner in self._places().items()}

    def go_to(self, screen: Mapping[str, str | None]) -> None:
        self.navigation.page = _PAGE.check(screen["page"])
        for name, owner in self._places().items():
            if name in screen:
                setattr(owner, name, owner.options[name].check(screen[name]))

    def irreplaceable(self) -> list[str]:
        """What a link leaves behind, and a reload would lose."""
        workspace, plan, found = self.workspace, self._plan, []
        if workspace.uploads.contents or workspace.uploads.tables:
            found.append("your own files, their settings and all figures from them")
        if plan and plan.own_region:
            found.append("the file of the plan's region")
        if workspace.pins:
            found.append(counted(len(workspace.pins), "pinned run"))
        if plan and plan.pinned:
            found.append(counted(len(plan.pinned), "pinned design"))
        if any(workspace.analysis.heading.values().values()):
            found.append("the report's details")
        if len(workspace.analysis.drawn) > linking.MOST_DRAWN:
            found.append(f"drawn units after the first {linking.MOST_DRAWN}")
        return found

    def left_behind(self) -> list[str]:
        """All that a link to the present screen cannot hold, but for zoom and selection."""
        analysis, found = self.workspace.analysis, self.irreplaceable()
        if analysis.view.background != "plain":
            found.append("the base map")
        if self.workspace.trust_in(analysis).wanted > analysis.kind.replicates:
            found.append("the longer simulation")
        if self.workspace.choice.source != "upload" and (analysis.problem and not analysis.busy):
            found.append("settings that do not work")
        return found

    @property
    def plan(self) -> "Plan":
        if self._plan is None:
            from dashboard.state.plan import Plan

            self._plan = Plan(self.workspace, active=False)
            self._closers.append(self._plan.close)
            opened_later = self._arrived and not self.address.names_any("plan.")
            linking.link_plan(self.address, self._plan, self._implies_guesses)
            if opened_later:
                self._plan.follows = True
        return self._plan

    @cached_property
    def comparison(self) -> Comparison:
        comparison = Comparison(self.workspace)
        linking.link_comparison(self.address, comparison)
        self._closers.append(comparison.job.cancel)
        return comparison

    @cached_property
    def learning(self) -> "Learning":
        from dashboard.state.learning import Learning

        learning = Learning()
        self.address.keep("learn.", learning.choice)
        for name, settings in learning.controls.items():
            self.address.keep(f"learn.{name}.", settings)
        self._closers.append(learning.job.cancel)
        learning.start()
        return learning

    def _implies_guesses(self) -> bool:
        """A link to the Plan page that names no survey is for planning from nothing."""
        choice = self.workspace.choice
        names_no_survey = (choice.kind, choice.source) == (KIND.default, SOURCE.default)
        return self.navigation.page == "plan" and names_no_survey

    def _places(self) -> dict[str, Settings]:
        choice, page = self.workspace.choice, self.navigation.page
        places = {"page": self.navigation, "kind": choice, "source": choice}
        if page == "learn":
            places["lesson"] = self.learning.choice
        if page == "manual":
            places["topic"] = self.manual
        return places

    def _open_page(self) -> None:
        page = self.navigation.page
        if page == "plan" or self._plan:
            self.plan.active = page == "plan"
        if (compares := page in ("compare", "summary")) or "comparison" in vars(self):
            self.comparison.active = compares
