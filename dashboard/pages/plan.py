"""The Plan page: what should the next survey be?"""

from functools import partial
from html import escape
from typing import Any

import panel as pn

from dashboard.state.plan import Plan
from dashboard.state.plan_options import ANIMALS, FROM_SURVEY, GOAL, MOST_TYPED, SURVEY, stretches
from dashboard.state.planning import Answer, LastSurvey
from dashboard.state.settings import Settings
from dashboard.views.designs import design_table, effort_card
from dashboard.views.holo import HoloCardView
from dashboard.views.messages import Wording
from dashboard.views.plan_charts import PlanCharts
from dashboard.views.plan_map import PlanMap
from dashboard.views.tables import effort_html
from dashboard.widgets import boxes
from dashboard.widgets.control import Control, button, control
from dashboard.widgets.downloader import Downloader
from dashboard.widgets.dropper import Dropper
from dashboard.widgets.html_layout import Part
from estimators.core.errors import listing
from estimators.core.formatting import number, percent
from estimators.core.results import Check

_WORDING = Wording([*ANIMALS, *SURVEY])
_ABOUT_PINS = "Keep it in the table, to compare with others."
_ABOUT_SURVEY = (
    "Takes the population, its clustering, the region and the plot size from the survey on the "
    "Estimate page. The plan is for a simple random sample, so all patchiness counts as clustering."
)
_ABOUT_GUESSES = "Plan a survey of plots without an earlier one, from values that you set."


class PlanPage:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._downloader = plan, Downloader()
        self._map, self._charts = PlanMap(plan.planned.preview), PlanCharts(plan.planned.design)
        self._headline, self._table, self._effort = boxes.text(), boxes.text(), boxes.text()
        self._problem, self._region_problem = boxes.text(), boxes.text()
        self._about_map, self._basis = boxes.caption(), boxes.caption()
        self._goals = {
            name: Part("", _control(plan.survey, name)) for name in (*GOAL.choices, "unit_size")
        }
        self._effort_curve = HoloCardView("effort", "grows")
        self._more = Part(
            "columns", boxes.card("More of the same survey", self._effort),
            Part("stack low", self._effort_curve.layout),
        )  # fmt: skip
        self._designs = self._cards()
        self._updating = Part("updating", visible=False)
        results = Part("results", self._updating, self._headline, self._designs, self._more)
        self.layout = Part("page", self._sidebar(), Part("main", results))

        plan.param.watch(self._show_design, "planned")
        plan.param.watch(lambda event: self._charts.show_simulated(event.new), "simulated")
        plan.param.watch(
            self._show, ["answer", "pinned", "region_problem", "follows", "own_region", "active"]
        )
        plan.param.watch(lambda event: setattr(self._updating, "visible", event.new), "busy")
        plan.power.on_change(self._show)
        plan.survey.param.watch(self._show, "goal")
        plan.workspace.param.watch(self._show, "changed")
        if plan.simulated:
            self._charts.show_simulated(plan.simulated)
        self._show()

    def _sidebar(self) -> Part:
        plan = self._plan
        self._goal = Part("", control(plan.survey, "goal", kind="buttons"))
        self._for_plots = Part(
            "sections",
            boxes.section(
                "Animals and region",
                *(_control(plan.animals, name) for name in plan.animals.options),
            ),
            boxes.section(
                "Costs",
                *(_control(plan.survey, name) for name in ("cost_per_unit", "cost_per_area")),
            ),
            boxes.section("Power", *(control(plan.power, name) for name in plan.power.options)),
            boxes.section(
                "Your own region",
                boxes.caption("Drop its outline to draw the plots there."),
                Dropper(plan.uploads),
                self._region_problem,
            ),
        )
        self._guess = Part("", button("Plan from guesses", plan.use_guesses, _ABOUT_GUESSES))
        self._follow = Part("", button("Plan from this survey", plan.use_survey, _ABOUT_SURVEY))
        self._goal_section = boxes.section("Goal", self._goal, *self._goals.values(), self._problem)
        start = boxes.section("Starting point", self._basis, self._follow, self._guess)
        return Part("sidebar", start, self._goal_section, self._for_plots)

    def _cards(self) -> Part:
        plan, charts = self._plan, self._charts
        exports = Part(
            "line",
            Part("spreads", control(plan.drawing, "layout", variant="inline")),
            button("Draw again", plan.draw_again, variant="small"),
            self._download("GeoPackage", "design.gpkg"),
            self._download("CSV", "design.csv"),
            self._downloader,
        )
        where = boxes.card(
            "One population, and the plots",
            self._about_map,
            boxes.charts(self._map.chart),
            self._map.key,
            exports,
            classes="grows",
        )
        pins = (
            button("Pin this design", plan.pin, _ABOUT_PINS, "small"),
            button("Clear", partial(setattr, plan, "pinned", []), variant="small"),
        )
        curves = (
            boxes.card(title, boxes.charts(chart), key, classes="grows")
            for title, chart, key in (
                ("What more area buys", charts.by_area, charts.area_key),
                ("What more money buys", charts.by_cost, charts.cost_key),
            )
        )
        return Part(
            "columns",
            Part("stack short", where),
            Part("stack short", *curves),
            boxes.card("Designs side by side", self._table, tools=pins, classes="wide"),
        )

    def _download(self, label: str, name: str) -> Control:
        def give() -> None:
            self._downloader.download(name, lambda: self._plan.files()[name], made)

        made = button(label, give, variant="small")
        return made

    def _show_design(self, _: Any) -> None:
        planned = self._plan.planned
        with pn.io.hold():
            self._map.show(planned.preview)
            self._charts.show(planned.design)

    def _show(self, *_: Any) -> None:
        plan = self._plan
        if not plan.active:
            return
        answer, missing = plan.answer, plan.missing()
        survey = None if missing else answer.request.survey
        self._show_settings(not missing, of_plots=bool(answer.values))
        self._designs.visible = bool(answer.planned and not missing)
        self._more.visible = survey is not None
        self._problem.html = _WORDING.alert("" if missing else answer.problem)
        if survey:
            self._effort.html = effort_html(survey.result.fit, survey.estimate)
            curve = None if answer.values else effort_card(answer.efforts, answer.enough)
            self._effort_curve.show(curve)
        if missing:
            wording = Wording(plan.workspace.analysis.kind.options)
            self._headline.html = wording.no_result(missing.title, missing.reason)
        elif answer.problem:
            self._headline.html = _WORDING.no_result("No survey can do that", answer.problem)
        elif survey and answer.enough:
            self._show_more_of_the_same(answer, survey)
        else:
            self._show_plots(survey)

    def _show_settings(self, has_answer: bool, of_plots: bool) -> None:
        plan = self._plan
        self._guess.visible = plan.follows
        self._goal_section.visible = has_answer
        self._goal.visible = self._for_plots.visible = has_answer and of_plots
        goal = plan.survey.goal if of_plots else "target_cv"
        for name, part in self._goals.items():
            part.visible = name == goal or (of_plots and name == "unit_size" and goal != "budget")
        basis = "The survey on the Estimate page." if plan.follows else "Your own guesses."
        if has_answer and (survey := plan.answer.request.survey):
            basis = f"{survey.result.loaded.title}."
        if plan.follows and plan.changed and of_plots:
            labels = [FROM_SURVEY[name].label for name in plan.changed]
            basis += f" You changed: {listing(labels, most=len(labels))}."
        self._basis.html = escape(basis)
        self._region_problem.html = _WORDING.alert(plan.region_problem)

    def _show_more_of_the_same(self, answer: Answer, survey: LastSurvey) -> None:
        enough, estimate = answer.enough, survey.estimate
        assert enough is not None
        own = next((each.cv for each in answer.efforts if each.factor == 1), enough.cv)
        about = (
            f"That is {enough.factor:.2g} times the effort of this survey, whose CV is "
            f"{percent(own, 2)}: {survey.result.loaded.title}. It is a rough "
            "guide, for a population that is spread as it was."
        )
        wording = Wording(survey.result.kind.options)
        self._headline.html = wording.headline(
            f"About {enough.amount}", f", for a CV of {percent(enough.cv, 2)}", about,
            estimate.warnings or None, brief=True,
        )  # fmt: skip

    def _show_plots(self, survey: LastSurvey | None) -> None:
        plan = self._plan
        design, region = plan.planned.design, plan.planned.region
        count, _for, precision = design.sentence().partition(", for")
        noun = survey.estimate.noun if survey else "animals"
        if survey and survey.estimate.corrections:
            noun += ", before corrections,"
        where = f"in a {number(design.setting._side / 1000)} km square"
        if region:
            where = f"in {region.name}" if region is plan.own_region else "in this survey's region"
        about = (
            f"For {number(design.setting.population)} {noun} {where}. "
            f"With {design.setting._length_text(design._side)} plots, the total will typically miss"
            f" by {percent(design.cv, 2)} (the CV), for a cost of {number(design.cost)}. Two such"
            f" surveys would show a {percent(plan.power.decline)} decline"
            f" {percent(design.power(**plan.power.values()), 2)} of the time (the power)."
        )
        warnings = [*design.checks(), *plan.planned.preview.checks]
        if survey and survey.estimate.warnings:
            doubt = "The survey that this plan starts from has warnings."
            warnings.append(Check("survey-warned", doubt, "Read them on the Estimate page."))
        self._headline.html = _WORDING.headline(count, _for + precision, about, warnings)
        place = f"Region: {region.name}." if region else "A square region."
        self._about_map.html = escape(
            f"{place} The animals are simulated. {plan.planned.preview.remark}"
        )
        pinned = {f"Pinned {place}": each for place, each in enumerate(plan.pinned, 1)}
        self._table.html = design_table({"Now": design, **pinned}, **plan.power.values())


def _control(settings: Settings, name: str) -> Control:
    """A real survey's figures and costs may lie beyond the slider, so they can be typed."""
    option = settings.options[name]
    if not stretches(option):
        return control(settings, name)
    low, high = option.bounds or (0.01, MOST_TYPED)
    return control(settings, name, typed_range=(low, min(high, MOST_TYPED)))
