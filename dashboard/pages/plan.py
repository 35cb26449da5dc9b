"""The Plan page: what should the next survey be?"""

from functools import partial
from html import escape
from typing import Any

import panel as pn

from dashboard.state.plan import ANIMALS, GOAL, SURVEY, Plan
from dashboard.views.designs import design_table
from dashboard.views.messages import Wording
from dashboard.views.plan_charts import PlanCharts
from dashboard.views.plan_map import PlanMap
from dashboard.views.tables import effort_html
from dashboard.widgets import boxes
from dashboard.widgets.control import Control, button, control
from dashboard.widgets.downloader import Downloader
from dashboard.widgets.dropper import Dropper
from dashboard.widgets.html_layout import Part
from estimators.core.formatting import number, percent

_WORDING = Wording([*ANIMALS, *SURVEY])
_ABOUT_PINS = "Keep it in the table, to compare with others."
_ABOUT_SURVEY = (
    "Takes the population, its clustering, the region and the plot size from the survey on the "
    "Estimate page. The plan is for a simple random sample, so all patchiness counts as clustering."
)


class PlanPage:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._downloader = plan, Downloader()
        self._map, self._charts = PlanMap(plan.planned.preview), PlanCharts(plan.planned.design)
        self._headline, self._table, self._effort = boxes.text(), boxes.text(), boxes.text()
        self._problem, self._region_problem = boxes.text(), boxes.text()
        self._about_map = boxes.caption()
        self._goals = {
            name: Part("", control(plan.survey, name)) for name in (*GOAL.choices, "unit_size")
        }
        self.layout = Part(
            "page", self._sidebar(), Part("main", Part("results", self._headline, self._cards()))
        )

        plan.param.watch(self._show_design, "planned")
        plan.param.watch(lambda event: self._charts.show_simulated(event.new), "simulated")
        plan.param.watch(self._show_words, ["pinned", "problem", "region_problem"])
        plan.power.on_change(self._show_words)
        plan.survey.on_change(self._show_goal)
        self._followed: set[str] = set()
        plan.workspace.param.watch(self._show_survey, "analysis")
        self._show_goal()
        self._show_words()
        self._show_survey()

    def _sidebar(self) -> Part:
        plan = self._plan
        return Part(
            "sidebar",
            boxes.section(
                "Goal",
                control(plan.survey, "goal", kind="buttons"),
                *self._goals.values(),
                self._problem,
            ),
            boxes.section(
                "Animals and region",
                button("Plan from this survey", plan.use_survey, _ABOUT_SURVEY),
                self._region_problem,
                *(control(plan.animals, name) for name in plan.animals.options),
            ),
            boxes.section(
                "Costs",
                *(control(plan.survey, name) for name in ("cost_per_unit", "cost_per_area")),
            ),
            boxes.section("Power", *(control(plan.power, name) for name in plan.power.options)),
            boxes.section(
                "Your own region",
                boxes.caption("Drop its outline to draw the plots there."),
                Dropper(plan.uploads),
            ),
        )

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
            boxes.card("More of the same survey", self._effort, classes="wide"),
        )

    def _show_survey(self, *_: Any) -> None:
        """That of the Estimate page, which may be of any kind."""
        analysis = self._plan.workspace.analysis
        if analysis.kind.name not in self._followed:
            self._followed.add(analysis.kind.name)
            analysis.param.watch(self._show_survey, ["estimates", "busy"])
        about = f"{analysis.result.loaded.title}. {analysis.why_stale()}"
        table = effort_html(analysis.result.fit, analysis.estimate)
        self._effort.html = f"<p>{escape(about)}</p>{table}"

    def _download(self, label: str, name: str) -> Control:
        def give() -> None:
            self._downloader.download(name, lambda: self._plan.files()[name], made)

        made = button(label, give, variant="small")
        return made

    def _show_goal(self) -> None:
        goal = self._plan.survey.goal
        for name, part in self._goals.items():
            part.visible = name == goal or (name == "unit_size" and goal != "budget")

    def _show_design(self, _: Any) -> None:
        planned = self._plan.planned
        with pn.io.hold():
            self._show_words()
            self._map.show(planned.preview)
            self._charts.show(planned.design)

    def _show_words(self, *_: Any) -> None:
        plan = self._plan
        design, region = plan.planned.design, plan.planned.region
        count, _for, precision = design.sentence().partition(", for")
        about = (
            f"For {number(design.setting.population)} animals in "
            f"{region.name if region else f'a {number(design.setting._side / 1000)} km square'}. "
            f"With {design.setting._length_text(design._side)} plots, the total will typically miss"
            f" by {percent(design.cv, 2)} (the CV), for a cost of {number(design.cost)}. Two such"
            f" surveys would show a {percent(plan.power.decline)} decline"
            f" {percent(design.power(**plan.power.values()), 2)} of the time (the power)."
        )
        stale = (
            "These settings are impossible: see the message beside them. This is the last possible"
            " design."
        )
        self._headline.html = _WORDING.headline(
            count,
            _for + precision,
            about,
            [*design.checks(), *plan.planned.preview.checks],
            stale if plan.problem else "",
        )
        self._problem.html = _WORDING.alert(plan.problem)
        self._region_problem.html = _WORDING.alert(plan.region_problem)
        place = f"Region: {region.name}." if region else "A square region."
        self._about_map.html = escape(
            f"{place} The animals are simulated. {plan.planned.preview.remark}"
        )
        pinned = {f"Pinned {place}": each for place, each in enumerate(plan.pinned, 1)}
        self._table.html = design_table({"Now": design, **pinned}, **plan.power.values())
