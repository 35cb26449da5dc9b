"""The Estimate page: how many animals are there, and can that interval be trusted?"""

from typing import Any

import panel as pn

from dashboard.pages.estimate_sidebar import WORDING, EstimateSidebar
from dashboard.pages.trust import TrustCards
from dashboard.state.analysis import Analysis
from dashboard.state.settings import Settings
from dashboard.state.trust import Trust
from dashboard.views.intervals import interval_table
from dashboard.views.residuals import Residuals
from dashboard.views.survey_map import SurveyMap
from dashboard.widgets import boxes
from dashboard.widgets.control import control
from dashboard.widgets.sheet import Part, Sheet
from estimators.errors import counted
from estimators.formatting import number, percent
from estimators.options import Option
from estimators.plots import options

_MAP_OPTIONS = (
    Option(
        "layer",
        "Map layer",
        "Density is the model's best guess of animals per unit of area. Uncertainty is its standard"
        " error: how far off that guess typically is. Select plots with the box or lasso to find"
        " them among the residuals.",
        default="density",
        choices={"density": "Density", "se": "Uncertainty"},
    ),
    Option(
        "background",
        "Background",
        "A base map from OpenStreetMap. It needs the internet, and tells that service which area"
        " you view.",
        default="plain",
        choices={"plain": "Plain", "tiles": "Base map"},
    ),
)
_ABOUT_RESIDUALS = (
    "A dot is a plot, and its miss is counted less expected. Lines show how far each method takes "
    "the scatter to exceed chance. Drag over dots to find them on the map."
)


class EstimatePage(pn.viewable.Viewer):
    def __init__(self, analysis: Analysis, trust: Trust) -> None:
        super().__init__()
        self._analysis = analysis
        self._map_settings = Settings.of(_MAP_OPTIONS)
        fit = analysis.result.fit
        self._map, self._residuals = SurveyMap(fit), Residuals(fit)
        for one, other in ((self._map, self._residuals), (self._residuals, self._map)):
            one.plots.selected.js_link("indices", other.plots.selected, "indices")
        self._headline, self._intervals, self._notes = boxes.text(), boxes.text(), boxes.text()
        self._progress = boxes.text(classes="progress")
        self._map_controls = tuple(
            Part(
                "",
                control(
                    self._map_settings,
                    option.name,
                    kind="buttons",
                    variant="small",
                    sizing_mode=None,
                ),
            )
            for option in _MAP_OPTIONS
        )
        self._layout = self._laid_out(TrustCards(analysis, trust))

        analysis.param.watch(
            self._show, ["result", "estimates", "survey_problem", "model_problem", "waiting"]
        )
        analysis.param.watch(lambda event: self._show_busy(event.new), "busy")
        self._map_settings.on_change(self._show_map)
        self._show_words()

    def __panel__(self) -> Sheet:
        return Sheet(self._layout, sizing_mode="stretch_both")

    def _laid_out(self, trust: TrustCards) -> Part:
        where = boxes.card(
            "Where they are",
            boxes.charts(self._map.chart),
            self._map.key,
            tools=self._map_controls,
            classes="grows",
        )
        residuals = boxes.card(
            "Residuals: how counts scatter about the map",
            boxes.caption(_ABOUT_RESIDUALS),
            self._residuals.charts,
            self._residuals.key,
            classes="grows",
        )
        cards = Part(
            "columns",
            Part("stack", where, boxes.card("Every method's interval", self._intervals)),
            Part("stack", residuals, trust.coverage),
            trust.knots,
            boxes.card("What was assumed", self._notes, trust.assumptions),
        )
        sidebar = EstimateSidebar(self._analysis)
        return Part("page", self._progress, sidebar.layout, Part("main", self._headline, cards))

    def _show(self, *events: Any) -> None:
        with pn.io.hold():
            if any(event.name == "result" for event in events):
                self._show_map()
            self._show_words()

    def _show_busy(self, busy: bool) -> None:
        self._progress.html = (
            '<div class="working" role="progressbar" aria-label="Working"></div>' * busy
        )

    def _show_map(self) -> None:
        fit = self._analysis.result.fit
        crs = fit.survey.crs
        on_earth = bool(crs and crs.geodetic_crs)
        self._map_controls[1].visible = on_earth
        self._map.show(
            fit, self._map_settings.layer, on_earth and self._map_settings.background == "tiles"
        )

    def _show_words(self) -> None:
        analysis = self._analysis
        estimate, loaded = analysis.estimate, analysis.result.loaded
        details = estimate.details
        total, interval = estimate._phrases()
        area = f"{number(details['area'])} {details['length_unit']}²"
        about = (
            f"{loaded.title}: {number(estimate.observed)} seen in"
            f" {counted(details['plots'], 'plot')} that cover"
            f" {percent(details['sampled_fraction'], 2)} of {area}."
        )
        if loaded.truth is not None:
            about += f" The true total is {number(loaded.truth)}."
        self._headline.html = WORDING.headline(
            total, f"; {interval}", about, estimate.warnings, self._why_stale()
        )
        self._residuals.show(analysis.result.fit, estimate.method, analysis.interval.trim)
        self._intervals.html = interval_table(
            analysis.estimates, options.OVERDISPERSION.choices, estimate.method, loaded.truth
        )
        self._notes.html = WORDING.bullets(
            [
                "Every animal inside a plot was seen, and none moved between plots during the survey.",
                (
                    f"The total is {number(estimate.total)}, with a standard error (its typical miss)"
                    f" of {number(estimate.se)}."
                ),
                *estimate.notes,
            ]
        )

    def _why_stale(self) -> str:
        analysis = self._analysis
        if analysis.waiting:
            return (
                "Drop both the plots and the region's outline on the left. Until then, this is the"
                " earlier survey."
            )
        if analysis.survey_problem or analysis.model_problem:
            return (
                "The present files or settings cannot be used: see the message beside them. This is"
                " the last good result."
            )
        return ""
