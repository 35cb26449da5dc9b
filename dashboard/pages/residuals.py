"""The residuals on the Estimate page, and the list of the units that are selected."""

from collections.abc import Callable
from html import escape

import numpy as np

from dashboard.state.analysis import Analysis
from dashboard.state.settings import Settings
from dashboard.views import downsampling
from dashboard.views.buttons import choice_button
from dashboard.views.cards import CardView
from dashboard.views.selection import most_surprising, selection_html
from dashboard.views.survey_map import SurveyMap
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import Part
from estimators.core.errors import counted
from estimators.core.formatting import number


class ResidualsCard:
    def __init__(self, analysis: Analysis, display: Settings, survey_map: SurveyMap) -> None:
        self._analysis, self._display, self._map = analysis, display, survey_map
        self._view = CardView("residuals", "grows")
        for one, other in ((survey_map, self._view), (self._view, survey_map)):
            one.units.selected.js_link("indices", other.units.selected, "indices")
        self._tools, self._heading = boxes.text(classes="card-tools"), boxes.text()
        self._list = boxes.text(classes="limited")
        self._tools.on_choice = self._heading.on_choice = self._choose
        self.layout = Part("with-tools", self._tools, self._view.layout)
        self.selection = Part("card", self._heading, self._list, visible=False)
        self.on_selection(self._show_list)
        display.param.watch(lambda _: self.show(), "residuals")

    @property
    def selected(self) -> list[int]:
        """Places among the units."""
        selected = np.array(self._view.units.selected.indices, dtype=int)
        return [int(place) for place in self._drawn[selected[selected < len(self._drawn)]]]

    def on_selection(self, action: Callable[[], None]) -> None:
        self._view.units.selected.on_change("indices", lambda attr, old, new: action())

    def show(self) -> None:
        analysis = self._analysis
        pictures, fit, estimate = analysis.kind.pictures, analysis.result.fit, analysis.estimate
        plain, papers = pictures.residuals(fit, estimate), pictures.papers_residuals(fit, estimate)
        wants_papers = self._display.residuals == "paper"
        self._view.show(papers if papers and wants_papers else plain)
        assert plain.units is not None
        self._units = plain.units
        self._drawn = downsampling.sample_indices(plain.units["count"])
        self._tools.html = choice_button("surprising", "Most surprising") + (
            choice_button("switch", "The paper's plot", wants_papers) if papers else ""
        )
        self._show_list()

    def _choose(self, choice: str) -> None:
        if choice == "switch":
            self._display.residuals = "plain" if self._display.residuals == "paper" else "paper"
            return
        chosen = most_surprising(self._units.iloc[self._drawn]) if choice == "surprising" else []
        self._view.units.selected.indices = chosen
        if self._map.chart.object is not None:
            self._map.units.selected.indices = chosen

    def _show_list(self) -> None:
        places = self.selected
        self.selection.visible = bool(places)
        if not places:
            self._heading.html = self._list.html = ""
            return
        analysis, chosen = self._analysis, self._units.iloc[places]
        ground = analysis.kind.pictures.ground(analysis.result.fit, analysis.estimate)
        title = f"Selected: {counted(len(places), ground.noun if ground else 'row')}"
        sums = f"{number(chosen['count'].sum())} counted, {number(chosen['fitted'].sum())} expected"
        self._heading.html = (
            f'<div class="line"><h2>{escape(title)}</h2><span class="quiet small spreads">{sums}</span>'
            f"{choice_button('clear', 'Clear selection')}</div>"
        )
        self._list.html = selection_html(self._units, places)
