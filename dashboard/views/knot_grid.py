"""The total and its standard error over numbers of coarse and fine knots."""

from collections.abc import Callable

import holoviews as hv
import pandas as pd
import panel as pn

from dashboard.views import palettes, theme
from dashboard.views.holo import holo_pane
from dashboard.widgets import boxes
from dashboard.widgets.sheet import Part, Sheet
from estimators.formatting import number

_WIDEST_SHIFT = 1.0
_DIVERGING = ("#e9a36b", "#fae3cf", "#fafafa", "#d3e7f4", "#7db6dc")
KEY = theme.legend(
    theme.symbol_key(colour, "■", label)
    for colour, label in (
        (_DIVERGING[0], "a standard error below the median total"),
        (_DIVERGING[-1], "one above"),
    )
)


class KnotGrid(pn.viewable.Viewer):
    """`table` is that of `plots.knot_sensitivity`. A click on a cell calls `choose(coarse, fine)`."""

    def __init__(
        self,
        table: pd.DataFrame,
        current: tuple[int, int] | None = None,
        choose: Callable[[int, int], None] | None = None,
    ) -> None:
        super().__init__()
        self._fine, self._coarse = (sorted(set(table[scale])) for scale in ("fine", "coarse"))
        self._table, self._current = hv.streams.Pipe(data=table), hv.streams.Pipe(data=current)
        cells = hv.DynamicMap(self._cells, streams=[self._table])
        labels = hv.DynamicMap(self._labels, streams=[self._table])
        frame = hv.DynamicMap(self._frame, streams=[self._current])
        self._taps = hv.streams.Tap(source=cells, transient=True)
        self._taps.add_subscriber(lambda x, y: self._tapped(x, y, choose))
        self.chart = holo_pane(cells * labels * frame, "knot grid")

    def __panel__(self) -> Sheet:
        return Sheet(Part("alone", boxes.charts(self.chart), boxes.text(KEY)), height=340)

    def show(self, table: pd.DataFrame, current: tuple[int, int]) -> None:
        if not table.equals(self._table.data):
            self._table.send(table)
        if current != self._current.data:
            self._current.send(current)

    def _placed(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(
            x=table["fine"].map(self._fine.index), y=table["coarse"].map(self._coarse.index)
        )

    def _cells(self, data: pd.DataFrame) -> hv.HeatMap:
        shift = (data["total"] - data["total"].median()) / (data["se"].median() or 1)
        return hv.HeatMap(self._placed(data).assign(shift=shift), ["x", "y"], ["shift"]).opts(
            cmap=theme.palette(_DIVERGING, power=1),
            clim=(-_WIDEST_SHIFT, _WIDEST_SHIFT),
            line_color="#dde4ea",
            line_alpha=1,
            padding=0,
            xlim=(-0.5, len(self._fine) - 0.5),
            ylim=(-0.5, len(self._coarse) - 0.5),
            xticks=[(place, str(n)) for place, n in enumerate(self._fine)],
            yticks=[(place, str(n)) for place, n in enumerate(self._coarse)],
            xlabel="Fine knots",
            ylabel="Coarse knots",
            default_tools=[],
        )

    def _labels(self, data: pd.DataFrame) -> hv.Labels:
        words = [
            f"{number(row.total)}{'*' * row.reduced}\n± {number(row.se, 2)}"
            for row in data.itertuples()
        ]
        return hv.Labels(self._placed(data).assign(words=words), ["x", "y"], ["words"]).opts(
            text_font_size="11px", text_color=palettes.INK, default_tools=[]
        )

    def _frame(self, data: tuple[int, int] | None) -> hv.Rectangles:
        frames = []
        if data and data[0] in self._coarse and data[1] in self._fine:
            x, y = self._fine.index(data[1]), self._coarse.index(data[0])
            frames = [(x - 0.48, y - 0.47, x + 0.48, y + 0.47)]
        return hv.Rectangles(frames).opts(
            fill_alpha=0,
            line_color=palettes.BLUE,
            line_width=2,
            apply_ranges=False,
            default_tools=[],
        )

    def _tapped(
        self, x: float | None, y: float | None, choose: Callable[[int, int], None] | None
    ) -> None:
        if choose and x is not None and y is not None:
            column, row = round(x), round(y)
            if 0 <= column < len(self._fine) and 0 <= row < len(self._coarse):
                choose(int(self._coarse[row]), int(self._fine[column]))
