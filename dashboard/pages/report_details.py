"""The small form for a report's title, place, date and author."""

from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from typing import Any

from dashboard.state.settings import Settings
from dashboard.widgets import boxes
from dashboard.widgets.control import button
from dashboard.widgets.live_form import LiveForm, Markup

_ABOUT = "The report's title, place, date and author. They are saved with the analysis."


class ReportDetails:
    def __init__(self, heading: Callable[[], Settings], give_report: Callable[[], None]) -> None:
        self._heading, self._give_report = heading, give_report
        self.button = button("Report details", self._open)
        # Most visits never open it.
        self.place = boxes.later(width=0, height=0, sizing_mode="fixed")

    def _open(self) -> None:
        if not self.place.objects:
            self.place.append(LiveForm())
        form, heading, markup = self.place[0], self._heading(), Markup()
        fields = "".join(
            f'<label>{option.label}<input name="{name}" maxlength="{option.longest}" '
            f'value="{escape(getattr(heading, name) or "")}"></label>'
            for name, option in heading.options.items()
        )
        markup.action("closed", lambda _: form.show())
        keep = partial(self._keep, heading)
        form.show(
            f'<dialog aria-label="Report details"><form method="dialog"><h2>Report details</h2>'
            f'<p class="quiet">{_ABOUT}</p>{fields}<div class="row">'
            f'<button class="primary" {markup.action("report", partial(keep, True))}>'
            "Download the report</button>"
            f"<button {markup.action('keep', partial(keep, False))}>Keep</button><button>Cancel</button>"
            "</div></form></dialog>",
            markup,
        )

    def _keep(self, heading: Settings, download: bool, typed: Mapping[str, Any]) -> None:
        heading.param.update(
            {
                name: option.check(str(typed.get(name, ""))[: option.longest])
                for name, option in heading.options.items()
            }
        )
        if download:
            self._give_report()
