"""The colours of every chart. They are Okabe and Ito's, which the colour-blind can tell apart."""

from collections.abc import Iterable

from estimators.contract import comparisons
from estimators.contract.pictures import Series

INK, QUIET, RULE = "#17293a", "#55687a", "#e6ebf0"
BLUE, ORANGE, GREEN, SELECTED = "#0072b2", "#d55e00", "#009e73", "#c2187a"
DOT, EMPTY, SHORE, LAND = "#4d6478", "#8fa3b3", "#7d8b96", "#e9e6df"
OPACITY = {"band": 0.2, "bars": 0.55}
FONT = '"Segoe UI", "Helvetica Neue", Roboto, Arial, sans-serif'
COLOURS = {
    "blue": BLUE,
    "grey": "#8794a1",
    "amber": "#e69f00",
    "green": GREEN,
    "orange": ORANGE,
    "pink": "#cc79a7",
    "sky": "#56b4e9",
    "wine": "#882255",
    "ink": INK,
    "pale": "#d3dae1",
}
PALE = ("#8cc3e3", "#f5dfa8", "#9bd8c5", "#e8c0d7", "#f0b88f", "#c5ccd3", "#b0a7d2", "#f4f0a0")
DIVERGING = ("#b8560f", "#e9a36b", "#fae3cf", "#fafafa", "#d3e7f4", "#7db6dc", "#1f649f")
BLUES = ("#f4f9fc", "#c4e0f0", "#86bede", "#4a94c4", "#1f649f", "#0d3a6e")
PURPLES = ("#f8f6fb", "#dad5ea", "#b0a7d2", "#8572b8", "#5c3d99", "#35146b")
WARM = ("#ffd24d", "#fb9a29", "#e1560f", "#a81c07", "#5e0a05")
GREENS = ("#f7fbe6", "#cfe8b8", "#8fcca8", "#4aa398", "#23737f", "#1b4459")
RAMPS = {"density": BLUES, "uncertainty": PURPLES, "signed": DIVERGING, "range": GREENS}
SKETCH = ("#56b4e9", ORANGE, INK, GREEN, "#cc79a7", "#e69f00")


def method_colours(methods: Iterable[str]) -> dict[str, str]:
    """For a kind's methods, of which the last is the design-based one."""
    return {name: COLOURS[colour] for name, colour in comparisons.method_colours(methods).items()}


def point_look(series: Series) -> tuple[str, str, str]:
    """The marker of a series of points, its fill and its edge."""
    colour = COLOURS[series.colour]
    if series.shape == "rings":
        return "circle", "white", colour
    return "diamond" if series.shape == "diamonds" else "circle", colour, "white"
