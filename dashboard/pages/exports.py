"""The Report button and the Export menu, of one survey or of many."""

from collections.abc import Callable
from typing import Any

from dashboard.pages.report_details import ReportDetails
from dashboard.state.jobs import explained
from dashboard.state.settings import Settings
from dashboard.state.snapshots import Snapshot
from dashboard.widgets.control import button, menu
from dashboard.widgets.downloader import Downloader
from dashboard.widgets.html_layout import Part
from estimators.core.errors import InputError

_LABELS = {
    "results.xlsx": "All tables (Excel)",
    "estimate.csv": "Estimate (CSV)",
    "estimates.csv": "Estimates (CSV)",
    "predictions.csv": "Site predictions (CSV)",
    "residuals.csv": "Counts and fitted values (CSV)",
    "layers.gpkg": "Layers (GeoPackage)",
    "density.tif": "Density map (GeoTIFF)",
    "occupancy.tif": "Occupancy map (GeoTIFF)",
    "models.csv": "Models compared (CSV)",
    "what-if.csv": "What if (CSV)",
    "analysis.toml": "Save analysis",
    "analysis.zip": "Save analysis with its data",
    "python": "Copy as Python",
}


class Exports:
    def __init__(
        self,
        shown: Callable[[], Snapshot],
        *first: Any,
        with_menu: bool = True,
        heading: Callable[[], Settings] | None = None,
    ) -> None:
        """`shown` raises an InputError if there is nothing to give. `heading` is the report's."""
        self._heading = heading
        self._shown, self.downloader = shown, Downloader()
        self._report = button("Report", lambda: self._give("report.html"), variant="primary")
        self._menu = menu("Export", self._give)
        menus = [self._menu] if with_menu else []
        places: list[Any] = [self.downloader]
        if heading:
            details = ReportDetails(heading, lambda: self._give("report.html"))
            menus.append(details.button)
            places.append(details.place)
        self.layout = Part("line tools", *first, *menus, self._report, Part("", *places))

    def offer(self, files: list[str], source: str, has_data: bool) -> None:
        """An analysis of a notebook's DataFrames has no files to name, and a case's may not be passed on."""
        names = list(files)
        if source != "upload":
            names += ["analysis.toml", "python"]
        elif has_data:
            names += ["analysis.toml", "python", "analysis.zip"]
        self._menu.choices = [[name, label] for name, label in _LABELS.items() if name in names]

    def _give(self, name: str) -> None:
        from estimators.analysis import bundles, script, stored

        try:
            shown = self._shown()
        except InputError as error:
            self.downloader.show("There is no result yet", explained(error))
            return
        if self._heading:
            shown = shown.headed(self._heading().values())
        makers: dict[str, Callable[[], bytes]] = {
            "report.html": shown.report,
            "analysis.toml": lambda: stored.toml_bytes(shown.recipe()),
            "analysis.zip": lambda: bundles.bundle_bytes(shown.recipe(), shown.uploads),
        }
        if name == "python":
            words = "This script gives the same result."
            self.downloader.show("The analysis in Python", words, script.script(shown.recipe()))
        else:
            pressed = self._report if name == "report.html" else self._menu
            self.downloader.download(name, makers.get(name, lambda: shown.file(name)), pressed)
