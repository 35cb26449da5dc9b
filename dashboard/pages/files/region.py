"""The ways to give a survey its region on the page: draw it, take the survey's outline, or type its area."""

from collections.abc import Callable
from functools import partial
from html import escape

from dashboard.pages.files.doubts import question
from dashboard.state.analysis import Analysis
from dashboard.state.decisions import Decisions
from dashboard.state.doubts import needs_a_region
from dashboard.state.drawing import Drawing
from dashboard.widgets.live_form import Markup
from estimators.analysis.outline import ROLE
from estimators.analysis.outlining import outline_file
from estimators.core.formatting import number

Download = Callable[[str, Callable[[], bytes]], None]


class RegionChoices:
    def __init__(self, analysis: Analysis, decisions: Decisions, download: Download) -> None:
        self._analysis, self._decisions, self._download = analysis, decisions, download
        self.drawing = Drawing(analysis, decisions)

    def doubt(self, markup: Markup) -> str:
        """What must be seen: that there is no region, or that it is no boundary from a file."""
        if self.drawing.places:
            return ""
        if self._analysis.outline:
            return self._made_here(markup)
        if not needs_a_region(self._analysis):
            return ""
        if self.drawing.possible:
            ways = f"Drop its outline, or draw it round the {self.drawing.units}."
        else:
            ways = f"No positions were found for the {self.drawing.units}, so it cannot be drawn."
        asked = "Which region is the total for?"
        if not self._analysis.stale:
            asked = "This is a density. For a total and a map, which is the region?"
        return (
            f'<div class="alert doubt warning" role="note"><p><b>{asked}</b> '
            f'{ways}</p><div class="row">{self._ways(markup, "primary")}</div>{self._caveat()}</div>'
        )

    def others(self, markup: Markup) -> str:
        """For a survey that has a region already."""
        analysis = self._analysis
        if self.drawing.places or ROLE not in analysis.tables() or needs_a_region(analysis):
            return ""
        ways = self._ways(markup) if analysis.tables()[analysis.kind.files[0].name] else ""
        return ways and f'<div class="row"><b>Another region</b>{ways}</div>{self._caveat()}'

    def while_drawing(self, markup: Markup) -> str:
        drawing = self.drawing
        if not drawing.places:
            return ""
        controls = [
            markup.button(
                "Finish", drawing.finish, "primary", more="" if drawing.corners else "data-first"
            ),
            markup.button("Undo corner", drawing.undo_corner),
            markup.button("Start again", drawing.start),
            markup.button("Cancel", drawing.stop),
            markup.field("Corner (east, north)", "", drawing.type_corner, verb="Add"),
        ]
        if drawing.places.plane.on_earth:
            view = self._analysis.view
            backgrounds = view.options["background"].choices.items()
            pick = partial(setattr, view, "background")
            controls.append(markup.select("Base map", backgrounds, view.background, pick))
        faulty = drawing.problem or (
            len(drawing.corners) > 2 and drawing.places.fault(drawing.corners)
        )
        return (
            f'<div class="alert doubt {"fault" if faulty else ""} drawing"><p role="status">'
            f"{escape(drawing.problem or drawing.progress())}</p>"
            f'<div class="row">{"".join(controls)}</div></div>'
        )

    def _ways(self, markup: Markup, look: str = "") -> str:
        analysis, places, ways = self._analysis, self.drawing.possible, []
        if places:
            ways.append(markup.button("Draw the region", self.drawing.start, look))
        if places and places.hull and places.hull != analysis.outline:
            ways.append(
                markup.button(
                    f"Use the outline of the {self.drawing.units}", self.drawing.take_hull
                )
            )
        if area := analysis.kind.file_or_setting.get(ROLE):
            ways.append(question(area, analysis, self._decisions, markup))
        return "".join(ways)

    def _caveat(self) -> str:
        places = self.drawing.possible
        if not (places and places.hull) or places.hull == self._analysis.outline:
            return ""
        return (
            f'<p class="quiet small">The outline of the {self.drawing.units} leaves out all ground '
            "beyond the outermost ones, and takes all ground between them as habitat.</p>"
        )

    def _made_here(self, markup: Markup) -> str:
        analysis, outline, places = self._analysis, self._analysis.outline, self.drawing.possible
        words, buttons = outline.caveat, []
        if not analysis.stale:
            details = analysis.estimate.details
            words += (
                f" Its area is {number(details[analysis.kind.extent])} {details['length_unit']}²."
            )
        if places:
            name, content = outline_file(outline, places.plane)
            buttons.append(markup.button("Redraw", self.drawing.start))
            buttons.append(
                markup.button("Download the region", partial(self._download, name, lambda: content))
            )
        if table := analysis.roles.tables()[ROLE]:
            label = f"Use {table.name}"
            buttons.append(
                markup.button(label, partial(self._decisions.make, label, {ROLE: table.name}))
            )
        else:
            label = "Remove the region"
            buttons.append(
                markup.button(label, partial(self._decisions.make, label, {"outline": None}))
            )
        return (
            f'<div class="alert doubt info" role="note"><p>{escape(words)}</p>'
            f'<div class="row">{"".join(buttons)}</div></div>'
        )
