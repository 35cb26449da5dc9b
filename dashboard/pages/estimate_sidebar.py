"""The Estimate page's settings, for any kind of survey."""

from dashboard.state.analysis import Analysis
from dashboard.state.roles import NONE
from dashboard.state.settings import Settings
from dashboard.state.workspace import SHOWN
from dashboard.views.messages import Wording
from dashboard.widgets import boxes
from dashboard.widgets.control import Control, button, choices_of, control
from dashboard.widgets.html_layout import HtmlLayout, Part
from estimators.analysis.options import BY, SUBAREA_COLUMN, SUBAREA_NAME, SUBAREAS
from estimators.core.errors import listing
from estimators.core.options import CORRECTIONS, NOUN, Option

_USUAL_CORRECTIONS = [
    ["availability=0.7:0.05", "Availability"],
    ["haulout=0.65:0.05", "Haul-out share"],
    ["g0=0.8:0.08", "g(0)"],
    ["cue_rate=2:0.2", "Cue rate"],
    ["decay=150:15", "Days to decay"],
]
"""Starting points for a what-if, and no species' measured values."""


class EstimateSidebar:
    def __init__(self, analysis: Analysis, wording: Wording) -> None:
        self._analysis, self._wording, kind = analysis, wording, analysis.kind
        self._controls: dict[Option, tuple[Control, Part]] = {}
        self._roles = (*kind.files, SUBAREAS)
        self._by_column = {BY: kind.files[0].name, SUBAREA_NAME: SUBAREAS.name}
        if kind.subareas_by_column:
            self._by_column[SUBAREA_COLUMN] = kind.files[0].name
        self._problems = {
            name: boxes.text() for name in ("files", "design", "model", "corrections")
        }
        self._unused = boxes.text()
        self._design = boxes.section(
            "Simulated design",
            *(self._part(option, analysis.design) for option in kind.design),
            self._problems["design"],
            button("Draw again", analysis.draw_again, "Survey a new population."),
        )
        sections = [
            boxes.section(title, *map(self._part, options))
            for title, options in kind.sidebar.sections.items()
        ]
        # The upload's widgets are many, and most visits never need them.
        self._files, self._details = boxes.later(), boxes.later()
        self._upload_parts = [
            Part("", place, visible=False) for place in (self._files, self._details)
        ]
        self.layout = Part(
            "sections",
            self._part(SHOWN),
            self._upload_parts[0],
            self._design,
            self._problems["model"],
            *sections,
            boxes.section("Missed animals", self._part(CORRECTIONS), self._problems["corrections"]),
            Part("section", self._part(NOUN)),
            self._upload_parts[1],
        )
        analysis.param.watch(
            lambda *_: self._show(),
            ["estimates", "survey_problem", "model_problem", "active", "names"],
        )
        analysis.uploads.param.watch(lambda *_: self._show(), "tables")
        for settings in (analysis.choice, analysis.roles.chosen):
            settings.on_change(self._show)
        self._show()

    def _part(self, option: Option, settings: Settings | None = None) -> Part:
        analysis = self._analysis
        groups = (
            analysis.roles.chosen,
            analysis.reading,
            analysis.model,
            analysis.interval,
            analysis.units,
            analysis.choice,
        )
        owner = settings or next(group for group in groups if option.name in group.options)
        appearance: dict[str, object] = {}
        lists_names = option in (*self._roles, *self._by_column, SHOWN)
        if lists_names or option.columns_of or option.choices_from:
            appearance = {"kind": "terms" if option.joiner else "select", "joiner": option.joiner}
        elif option is CORRECTIONS:
            appearance = {"kind": "corrections", "choices": _USUAL_CORRECTIONS}
        elif settings and option.choices:
            appearance = {"variant": "inline"}
        widget = control(owner, option.name, **appearance)
        self._controls[option] = widget, Part("", widget)
        return self._controls[option][1]

    def _show(self) -> None:
        analysis = self._analysis
        if not analysis.active:
            return
        uploading = analysis.choice.source == "upload"
        for part in self._upload_parts:
            part.visible = uploading
        self._design.visible = analysis.choice.source == "example"
        if uploading and not self._files.objects:
            self._build_upload()
        if uploading:
            self._show_roles()
        for option, (widget, part) in self._controls.items():
            if option not in (*self._roles, *analysis.kind.design):
                self._show_option(option, widget, part)
        problems = {
            "files": analysis.survey_problem if uploading else "",
            "design": "" if uploading else analysis.survey_problem,
            "model": analysis.model_problem,
            "corrections": analysis.interval_problem,
        }
        for name, problem in problems.items():
            self._problems[name].html = self._wording.alert(problem)

    def _build_upload(self) -> None:
        kind = self._analysis.kind
        chosen = map(self._part, (*kind.files, *kind.sidebar.with_files, BY))
        files = Part("section", self._problems["files"], self._unused, *chosen)
        details = boxes.section("More settings", *map(self._part, kind.sidebar.details))
        units = [SUBAREAS, *(option for option in self._by_column if option is not BY)]
        subareas = boxes.section("Parts of the region", *map(self._part, units))
        self._files.objects = [HtmlLayout(files, nested=True)]
        self._details.objects = [HtmlLayout(Part("sections", subareas, details), nested=True)]

    def _show_roles(self) -> None:
        analysis = self._analysis
        names, chosen = analysis.uploads.tables, analysis.roles.tables()
        for place, option in enumerate(self._roles):
            widget, part = self._controls[option]
            table = chosen[option.name]
            guessed = table and getattr(analysis.roles.chosen, option.name) is None
            blank = f"{table.name} (guessed)" if table and guessed else "Automatic"
            optional = place >= analysis.kind.required_files or widget.value == NONE
            widget.choices = choices_of(blank, names) + ([[NONE, "None"]] if optional else [])
            part.visible = len(names) > 1 or option is SUBAREAS
        unused = [name for name, table in names.items() if table not in chosen.values()]
        unused = [] if analysis.recipe().surveys else unused
        self._unused.html = self._wording.alert(
            f"Not used: {listing(unused)}." if unused and len(names) > 1 else "", "info"
        )

    def _show_option(self, option: Option, widget: Control, part: Part) -> None:
        analysis = self._analysis
        details = analysis.estimate.details
        if option is analysis.kind.method:
            widget.choices = [[method, option.choices[method]] for method in analysis.estimates]
        elif option.choices_from:
            widget.choices = [[name, name] for name in details[option.choices_from]]
            part.visible = len(widget.choices) > 1
        elif option is SHOWN:
            widget.choices = choices_of(option.automatic, analysis.names)
            part.visible = bool(analysis.names)
        elif role := option.columns_of or self._by_column.get(option):
            columns = analysis.survey_columns() if option is BY else analysis.columns(role)
            names = list(columns)
            if widget.value not in (None, NONE, *columns) and not option.joiner:
                names.append(widget.value)
            if option.can_be_none:
                names.append(NONE)
            widget.choices = choices_of(self._guess(option) or option.automatic, names)
            part.visible = bool(columns or widget.value)
        if option is NOUN:
            widget.automatic = analysis.estimate.noun
        elif option.default is None:
            # The region's `area` is not the plots' `--area`.
            found = None if option.name == analysis.kind.extent else details.get(option.name)
            widget.automatic = (
                analysis.estimate.method
                if option is analysis.kind.method
                else self._guess(option) or _plain(found)
            )
        if option.slider_from:
            widget.param.update(
                dict(zip(("start", "end", "step"), details[option.slider_from], strict=True))
            )
        if option.only_with:
            other, values = option.only_with
            settings = {**analysis.model.values(), **analysis.interval.values()}
            widget.muted = settings[other] not in values
        elif option.slider and option in analysis.kind.model:
            unmapped = analysis.result.fit.survey.region is None
            widget.muted = unmapped and details.get(option.name, "") is None

    def _guess(self, option: Option) -> str:
        """The columns that were taken for an option that names none."""
        analysis = self._analysis
        unnamed = getattr(analysis.reading, option.name, "") is None
        if analysis.stale or analysis.choice.source != "upload" or not unnamed:
            return ""
        taken = (each.columns.get(option.name) for each in analysis.estimate.inputs)
        found = next(filter(None, taken), ())
        return f"{(option.joiner or ', ').join(found)} (guessed)" if found else ""


def _plain(value: object) -> object:
    return value if isinstance(value, str | int | float) else None
