"""The handles that lie over a chart."""

from typing import Any

import param

from dashboard.views import geometry, theme
from dashboard.widgets.html_layout import Field
from estimators.contract.handles import Handles
from estimators.contract.pictures import Chart


class HandleField(Field):
    """`handles.js` draws it. Its value has the handles `at` the start of a move, the `ends` as they are
    now, and whether a pointer has still `held` one. It is None for a chart without handles.
    """

    kind = param.String("handles")
    label = param.String()
    names = param.List([], doc="Those of the two ends.")
    unit = param.String()
    step = param.Number(1)
    stops = param.List([])
    axis = param.Number(1, doc="The end of the x axis, which starts at 0.")
    margins = param.List(list(theme.HANDLED_MARGINS), doc="Beside the chart's frame, in pixels.")

    def describe(self, chart: Chart) -> None:
        assert chart.handles is not None
        handles, axis = chart.handles, geometry.limits(chart)[0][1]
        self.param.update(
            label=chart.x_label, names=[handles.start.label, handles.end.label], unit=handles.unit,
            step=handles.step, stops=list(handles.stops), axis=axis,
        )  # fmt: skip


def value_of(handles: Handles) -> dict[str, Any]:
    return {"at": list(handles.at), "ends": [handles.at[0], handles.at[-1]], "held": False}
