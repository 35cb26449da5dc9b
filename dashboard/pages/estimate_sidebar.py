"""The Estimate page's settings."""

from collections.abc import Iterable

from dashboard.state.analysis import ROLES, Analysis
from dashboard.views.messages import Wording
from dashboard.widgets import boxes
from dashboard.widgets.control import Control, button, control
from dashboard.widgets.sheet import Part, Sheet
from estimators.errors import listing
from estimators.plots import options

WORDING = Wording([*ROLES, *options.READING, *options.MODEL, *options.INTERVAL, *options.DESIGN])
_HOW_TO_UPLOAD = (
    "Drop the plots with their counts, and the region's outline: shapefiles (all parts, or zipped), "
    "GeoPackage, GeoJSON or CSV."
)


class EstimateSidebar:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._knots = {name: control(analysis.model, name) for name in ("coarse", "fine")}
        self._trim = control(analysis.interval, "trim")
        self._problems = {name: boxes.text() for name in ("files", "design", "model")}
        self._unused = boxes.text()
        self._menus: dict[str, Control] = {}
        self._menu_parts: dict[str, Part] = {}
        self._design = boxes.section(
            "Simulated design",
            control(analysis.design, "layout", variant="inline"),
            *(
                control(analysis.design, name)
                for name in ("fraction", "plot_size", "population", "clustering")
            ),
            self._problems["design"],
            button("Draw again", analysis.draw_again, "Place new plots on a new population."),
        )
        # The upload's widgets are many, and most visits never need them.
        self._files, self._details = boxes.later(), boxes.later()
        self._upload_parts = (
            Part("", self._files, visible=False),
            Part("", self._details, visible=False),
        )
        self.layout = Part(
            "sidebar",
            boxes.section(
                "Survey", control(analysis.choice, "source", kind="buttons"), self._upload_parts[0]
            ),
            boxes.section("Density map", *self._knots.values(), self._problems["model"]),
            boxes.section(
                "Interval",
                control(analysis.interval, "overdispersion"),
                self._trim,
                control(analysis.interval, "level"),
            ),
            self._design,
            self._upload_parts[1],
        )
        analysis.choice.on_change(self._show_source)
        analysis.param.watch(
            lambda *_: self._show_result(), ["estimates", "survey_problem", "model_problem"]
        )
        analysis.uploads.param.watch(lambda *_: self._show_files(), ["tables", "problem"])
        analysis.roles.on_change(self._show_files)
        self._show_result()

    def _show_source(self) -> None:
        uploading = self._analysis.choice.source == "upload"
        if uploading and not self._menus:
            self._build_upload()
        for part in self._upload_parts:
            part.visible = uploading
        self._design.visible = not uploading

    def _build_upload(self) -> None:
        analysis = self._analysis
        self._menus = {
            **{role.name: control(analysis.roles, role.name, kind="select") for role in ROLES},
            **{
                name: control(analysis.reading, name, kind="select") for name in ("count", "x", "y")
            },
        }
        self._menu_parts = {name: Part("", menu) for name, menu in self._menus.items()}
        self._show_files()
        files = Part(
            "section",
            boxes.caption(_HOW_TO_UPLOAD),
            boxes.dropper(analysis.uploads),
            self._problems["files"],
            self._unused,
            *(self._menu_parts[name] for name in ("plots", "region", "count")),
        )
        details = boxes.section(
            "Reading the files",
            self._menu_parts["x"],
            self._menu_parts["y"],
            *(
                control(analysis.reading, name)
                for name in ("crs", "area", "area_unit", "edges", "overlap")
            ),
            control(analysis.model, "covariates"),
            self._menu_parts["covariate_map"],
        )
        self._files.objects, self._details.objects = [Sheet(files)], [Sheet(details)]

    def _show_files(self) -> None:
        if not self._menus:
            return
        names, chosen = self._analysis.uploads.tables, self._analysis.tables()
        for role, table in chosen.items():
            blank = "None" if role == "covariate_map" else "Automatic"
            if table and getattr(self._analysis.roles, role) is None:
                blank = f"{table.name} (guessed)"
            self._menus[role].choices = _choices(blank, names)
            self._menu_parts[role].visible = len(names) > 1
        unused = [name for name, table in names.items() if table not in chosen.values()]
        self._unused.html = WORDING.alert(
            f"Not used: {listing(unused)}." * bool(unused and len(names) > 1), "info"
        )
        table = chosen["plots"]
        for name in ("count", "x", "y"):
            wanted = table is not None and (name == "count" or not table.has_shapes)
            self._menus[name].choices = _choices("Automatic", table.columns if table else [])
            self._menu_parts[name].visible = wanted
        self._show_result()

    def _show_result(self) -> None:
        analysis = self._analysis
        for name, widget in self._knots.items():
            widget.automatic = analysis.estimate.details[name]
        self._trim.muted = analysis.interval.overdispersion not in options.TRIMMED_METHODS
        uploading = analysis.choice.source == "upload"
        problems = {
            "files": f"{analysis.uploads.problem} {analysis.survey_problem}".strip()
            if uploading
            else "",
            "design": "" if uploading else analysis.survey_problem,
            "model": analysis.model_problem,
        }
        for name, problem in problems.items():
            self._problems[name].html = WORDING.alert(problem)


def _choices(blank: str, names: Iterable[str]) -> list[list[str | None]]:
    return [[name, blank if name is None else name] for name in (None, *names)]
