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
from estimators.contract.fit import idle_options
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
        self._by_column = {BY: kind.files[0].name, SUBAREA_NAME: SUBAREAS.name}
        if kind.subareas_by_column:
            self._by_column[SUBAREA_COLUMN] = kind.files[0].name
        self._was_stale = False
        self._idle: set[Option] = set()
        self._problems = {name: boxes.text() for name in ("design", "model", "corrections")}
        self._design = boxes.section(
            "Simulated design",
            *(self._part(option, analysis.design) for option in kind.design),
            self._problems["design"],
            button("Draw again", analysis.draw_again, "Survey a new population."),
        )
        self._sections = {
            options: boxes.section(title, *map(self._part, options))
            for title, options in kind.sidebar.sections.items()
        }
        # The upload's widgets are many, and most visits never need them.
        self._details = boxes.later()
        self._upload = Part("", self._details, visible=False)
        corrections = boxes.section(
            "Missed animals", self._part(CORRECTIONS), self._problems["corrections"]
        )
        self._of_the_survey = Part(
            "sections",
            self._problems["model"],
            *self._sections.values(),
            corrections,
            Part("section", self._part(NOUN)),
        )
        self._sections[(CORRECTIONS,)] = corrections
        self.layout = Part(
            "sections",
            self._part(SHOWN),
            self._design,
            self._of_the_survey,
            self._upload,
        )
        analysis.param.watch(
            lambda *_: self._show(),
            ["estimates", "survey_problem", "model_problem", "active", "names", "waiting"],
        )
        analysis.param.watch(lambda _: self._show_if_stale(), "busy")
        analysis.uploads.param.watch(lambda *_: self._show(), "tables")
        for settings in (analysis.choice, analysis.roles.chosen):
            settings.on_change(self._show)
        if kind.other_examples:
            analysis.design.param.watch(lambda _: self._show(), kind.design[0].name)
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
        lists_names = option in (SUBAREAS, *self._by_column, SHOWN)
        if lists_names or option.columns_of or option.choices_from:
            appearance = {"kind": "terms" if option.joiner else "select", "joiner": option.joiner}
        elif option is CORRECTIONS:
            appearance = {"kind": "corrections", "choices": _USUAL_CORRECTIONS}
        elif settings and option.choices:
            appearance = {"variant": "inline"}
        widget = control(owner, option.name, **appearance)
        self._controls[option] = widget, Part("", widget)
        return self._controls[option][1]

    def _show_if_stale(self) -> None:
        """A slider's every step need not rewrite the others."""
        if self._analysis.stale != self._was_stale:
            self._show()

    def _show(self) -> None:
        analysis = self._analysis
        if not analysis.active:
            return
        self._was_stale = analysis.stale
        fit, estimate = analysis.result.fit, analysis.estimate
        self._idle = set() if self._was_stale else idle_options(fit, estimate)
        uploading = analysis.choice.source == "upload"
        self._upload.visible = uploading and bool(analysis.uploads.tables)
        # There is nothing for them to act on until the files make a survey.
        self._of_the_survey.visible = not (
            uploading and (analysis.waiting or analysis.survey_problem)
        )
        self._design.visible = analysis.choice.source == "example"
        if self._upload.visible and not self._details.objects:
            self._build_upload()
        if self._upload.visible:
            self._show_subareas()
        in_use = analysis.kind.design_in_use(analysis.design.values())
        for option, (widget, part) in self._controls.items():
            if option in analysis.kind.design:
                part.visible = option.name in in_use
            elif option is not SUBAREAS:
                self._show_option(option, widget, part)
        for options, section in self._sections.items():
            section.visible = any(self._controls[option][1].visible for option in options)
        problems = {
            "design": "" if uploading else analysis.survey_problem,
            "model": analysis.model_problem,
            "corrections": analysis.interval_problem,
        }
        for name, problem in problems.items():
            self._problems[name].html = self._wording.alert(problem)

    def _build_upload(self) -> None:
        """The panel of files sets most of these too, column by column."""
        sidebar = self._analysis.kind.sidebar
        units = [SUBAREAS, *(option for option in self._by_column if option is not BY)]
        totals = boxes.section("Several totals", *map(self._part, (BY, *units)))
        reading = boxes.section(
            "Reading the files", *map(self._part, (*sidebar.with_files, *sidebar.details))
        )
        self._details.objects = [HtmlLayout(Part("sections", totals, reading), nested=True)]

    def _show_subareas(self) -> None:
        analysis, widget = self._analysis, self._controls[SUBAREAS][0]
        table = analysis.roles.tables()[SUBAREAS.name]
        guessed = table and analysis.roles.chosen.subareas is None
        blank = f"{table.name} (guessed)" if table and guessed else "Automatic"
        widget.choices = [*choices_of(blank, analysis.uploads.tables), [NONE, "None"]]

    def _show_option(self, option: Option, widget: Control, part: Part) -> None:
        """What was chosen from the data is shown only if those are the present data."""
        analysis, fresh = self._analysis, not self._was_stale
        details = analysis.estimate.details if fresh else {}
        visible = True
        if option is analysis.kind.method:
            methods = analysis.estimates if fresh else option.choices
            automatic = [] if fresh or option.default else [[None, option.automatic]]
            widget.choices = [*automatic, *([method, option.choices[method]] for method in methods)]
        elif option.choices_from:
            widget.choices = [[name, name] for name in details.get(option.choices_from, ())]
            visible = len(widget.choices) > 1
        elif option is SHOWN:
            widget.choices = choices_of(option.automatic, analysis.names)
            visible = bool(analysis.names)
        elif role := option.columns_of or self._by_column.get(option):
            columns = analysis.survey_columns() if option is BY else analysis.columns(role)
            terms = analysis.kind.tables().terms.get(option.name)
            if (
                terms
                and analysis.choice.source == "upload"
                and (table := analysis.roles.table_for(role))
            ):
                columns = terms(table)
            if option.and_columns_of:
                columns = list(dict.fromkeys([*columns, *analysis.columns(option.and_columns_of)]))
            names = list(columns)
            if widget.value not in (None, NONE, *columns) and not option.joiner:
                names.append(widget.value)
            if option.can_be_none:
                names.append(NONE)
            widget.choices = choices_of(self._guess(option) or option.automatic, names)
            visible = bool(columns or widget.value)
        # One that has been set stays, so that it can be unset.
        part.visible = visible and not (option in self._idle and widget.value == option.default)
        if option is NOUN:
            widget.automatic = analysis.estimate.noun if fresh else None
        elif option.default is None:
            # The region's `area` is not the plots' `--area`.
            found = None if option.name == analysis.kind.extent else details.get(option.name)
            widget.automatic = (
                analysis.estimate.method
                if option is analysis.kind.method and fresh
                else self._guess(option) or _plain(found)
            )
        if option.slider_from and fresh:
            widget.param.update(
                dict(zip(("start", "end", "step"), details[option.slider_from], strict=True))
            )
        if option.only_with:
            other, values = option.only_with
            settings = {**analysis.model.values(), **analysis.interval.values()}
            widget.muted = settings[other] not in values
        elif option.slider and option in analysis.kind.model:
            unmapped = fresh and analysis.result.fit.survey.region is None
            widget.muted = unmapped and details.get(option.name, "") is None

    def _guess(self, option: Option) -> str:
        """The columns that were taken for an option that names none."""
        analysis = self._analysis
        unnamed = getattr(analysis.reading, option.name, "") is None
        if self._was_stale or analysis.choice.source != "upload" or not unnamed:
            return ""
        taken = (each.columns.get(option.name) for each in analysis.estimate.inputs)
        found = next(filter(None, taken), ())
        return f"{(option.joiner or ', ').join(found)} (guessed)" if found else ""


def _plain(value: object) -> object:
    if isinstance(value, list) and all(isinstance(each, float) for each in value):
        return ",".join(f"{each:g}" for each in value) or None
    return value if isinstance(value, str | int | float) else None
