"""The strip that greets a newcomer."""

from dashboard.state.visit import Visit
from dashboard.views.buttons import choice_button
from dashboard.widgets import boxes
from dashboard.widgets.html_layout import Part

_WAYS_IN = {
    "case": ("See a real survey", {"page": "estimate", "source": "case"}),
    "upload": ("Use my own files", {"page": "estimate", "source": "upload"}),
    "learn": ("Take a lesson", {"page": "learn"}),
    "manual": ("Read the manual", {"page": "manual"}),
}
_HTML = (
    '<div class="line" role="region" aria-label="Welcome">'
    "<p><b>New here?</b> wildtally turns a wildlife survey into a total, and checks it. "
    "This one is simulated: move any slider.</p>"
    + "".join(
        choice_button(choice, label, look="link" if choice == "manual" else "chip")
        for choice, (label, _) in _WAYS_IN.items()
    )
    + choice_button("close", "✕", look="link dismiss", name="Close the welcome")
    + "</div>"
)


def welcome(visit: Visit, visible: bool) -> Part:
    """It goes when the visitor leaves the first screen."""
    strip = boxes.text(_HTML, "welcome", visible)

    def choose(choice: str) -> None:
        strip.visible = False
        if choice in _WAYS_IN:
            visit.go_to(_WAYS_IN[choice][1])

    strip.on_choice = choose
    for settings in (visit.navigation, visit.workspace.choice):
        settings.on_change(lambda: setattr(strip, "visible", False))
    return strip
