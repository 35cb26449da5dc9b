"""A survey's distances beside its fitted detection function, with the handles that cut them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimators.contract.handles import Handles, tidy
from estimators.contract.pictures import Chart, Series
from estimators.core.arrays import FloatArray, IntArray
from estimators.core.formatting import percent
from estimators.core.results import Estimate
from estimators.detection.distance_fit import DetectionFit
from estimators.transects.model.fitted import Fitted
from estimators.transects.options import BREAKS, LEFT_TRUNCATION, TRUNCATION
from estimators.transects.presentation import words

STEPS = np.linspace(0, 1, 41)
_DRAWS, _LEAST_DRAWS, _MOST_SIGHTINGS = 400, 40, 25
_FURTHEST_SHOWN = 3.5
"""Times the truncation, so that one wild distance does not squeeze the rest."""


@dataclass(frozen=True, eq=False)
class Histogram:
    """Lengths are in the unit of the distances."""

    fitted: Fitted
    estimate: Estimate

    def chart(self) -> Chart:
        """For lines it is scaled to follow the curve. Round a point, it follows the curve times distance."""
        width, unit = self._width, self.estimate.details["distance_unit"]
        points = self.fitted.model.effort.points
        inside, outside = self._bars(self._edges, True), self._bars(self._outer_edges, False)
        if points:
            scale, y_label = (
                self._groups * 2 * STEPS / width,
                f"Sightings per {unit.removesuffix('s')}",
            )
        else:
            scale, y_label = np.ones(len(STEPS)), "Chance of being seen"
        series = [
            self._series(*inside, per_ground=not points),
            self._series(*outside, per_ground=not points, colour="pale", label="left out"),
            *self._curve_series(scale),
        ]
        return Chart(
            "distances", self.x_label, y_label, [each for each in series if np.size(each.x)],
            axes="from zero", x_limits=(0, 1.06 * self._reach), handles=self._handles(),
        )  # fmt: skip

    def detection_chart(self) -> Chart:
        """For points: each bar is divided by the area of its ring."""
        bars = self._series(*self._bars(self._edges, True), per_ground=True)
        series = [bars, *self._curve_series(np.ones(len(STEPS)))]
        return Chart("detection", self.x_label, "Chance of being seen", series, axes="from zero")

    @property
    def x_label(self) -> str:
        unit = self.estimate.details["distance_unit"]
        return f"Distance from the {words.sampler(self.estimate)} ({unit})"

    @cached_property
    def typical(self) -> tuple[IntArray, FloatArray]:
        """Some sightings, from plain to faint, and the share of all groups that each stands for."""
        weights = self._weights
        parts = np.array_split(np.argsort(weights), min(len(np.unique(weights)), _MOST_SIGHTINGS))
        if len(parts) < _MOST_SIGHTINGS and not self.fitted.model.recapture:
            parts = [np.flatnonzero(weights == weight) for weight in np.unique(weights)]
        shares = np.array([weights[part].sum() for part in parts]) / weights.sum()
        return np.array([part[len(part) // 2] for part in parts]), shares

    @property
    def _width(self) -> float:
        return tidy(self.estimate.details["truncation"])

    @cached_property
    def _weights(self) -> FloatArray:
        detection = self.fitted.model.overall_detection
        return 1 / detection.probabilities(detection.parameters)

    @property
    def _groups(self) -> float:
        """Those within the truncation, seen or not."""
        return float(self._weights.sum())

    @cached_property
    def _stops(self) -> FloatArray:
        """The limits of the file's own classes."""
        data = self.fitted.data
        limits = np.array([]) if data.sightings.breaks is None else data.sightings.breaks
        return np.array([tidy(z) for z in limits[np.isfinite(limits)] / data.distance_unit.size])

    @cached_property
    def _reach(self) -> float:
        data = self.fitted.data
        recorded = (
            self._stops if len(self._stops) else data.sightings.distance / data.distance_unit.size
        )
        return float(np.clip(recorded.max(), self._width, _FURTHEST_SHOWN * self._width))

    @cached_property
    def _edges(self) -> FloatArray:
        details = self.estimate.details
        if details["breaks"]:
            return np.array(details["breaks"])
        bins = int(np.clip(np.sqrt(len(self._weights)), 4, 16))
        return np.linspace(details["left_truncation"], self._width, bins + 1)

    @property
    def _outer_edges(self) -> FloatArray:
        """On either side of the range that is fitted, which is one class among them."""
        near, far = self._edges[[0, -1]]
        if len(self._stops):
            return self._stops[(self._stops <= tidy(near)) | (self._stops >= tidy(far))]
        step = max((far - near) / (len(self._edges) - 1), far / 40)
        before = np.linspace(0, near, 1 + (max(round(near / step), 1) if near else 0))
        return np.r_[before, far + step * np.arange(np.ceil((self._reach - far) / step) + 1)]

    def _bars(self, edges: FloatArray, inside: bool) -> tuple[FloatArray, FloatArray, IntArray]:
        """Each one's two limits and its count. A distance on a limit is in the class below."""
        fitted, seen = self.fitted, self.fitted.data.sightings
        chosen = fitted.kept if inside else ~fitted.window.inside
        if (recapture := fitted.model.recapture) and recapture.trial and seen.histories is not None:
            chosen = chosen & seen.histories[:, 0]
        distance = seen.distance[chosen] / fitted.data.distance_unit.size * (1 - 1e-9)
        distance = distance[distance <= edges[-1]]
        counts = np.bincount(edges[1:-1].searchsorted(distance), minlength=len(edges) - 1)
        shown = (counts > 0) | inside
        return edges[:-1][shown], edges[1:][shown], counts[shown]

    def _series(
        self, near: FloatArray, far: FloatArray, counts: IntArray, per_ground: bool,
        colour: str = "grey", label: str = "sightings",
    ) -> Series:  # fmt: skip
        power, widths = 2 if self.fitted.model.effort.points else 1, far - near
        expected = self._groups * (far**power - near**power) / self._width**power
        heights = counts / (expected if per_ground else widths)
        gap = np.minimum(0.004 * self._reach, 0.2 * widths)
        return Series("bars", (near + far) / 2, heights, colour, label, size=widths - gap)

    def _curve_series(self, scale: FloatArray) -> list[Series]:
        x, curves = STEPS * self._width, self._curves * scale
        line = Series("line", x, curves[0], label="fitted curve")
        if len(curves) == 1:
            return [line]
        label = f"{percent(self.estimate.level)} band"
        return [Series("band", x, curves[2], label=label, lower=curves[1]), line]

    @cached_property
    def _curves(self) -> FloatArray:
        """The mean curve of the groups that were there; and for one observer, the ends of its band."""
        model, (some, shares) = self.fitted.model, self.typical
        detection, distance = model.overall_detection, np.tile(STEPS, len(some))
        if not isinstance(detection, DetectionFit):
            seen = detection.seen(some.repeat(len(STEPS)), distance)
            return (shares @ seen.reshape(len(some), -1))[None]
        function, mapped = model.distances.detection_function, self.estimate.method == "lgcp"
        draws = detection.parameters[None]
        if mapped:
            draws = model.posterior.detection[::5]
        elif function.size:
            normal = np.random.default_rng(0).multivariate_normal(
                detection.parameters, detection.covariance, _DRAWS, check_valid="ignore"
            )
            normal = normal.clip(*function.bounds.T)
            allowed = normal[function.is_monotone(normal)] if function.adjustments else normal
            draws = np.vstack([draws, allowed])
        covariates = function.covariate_classes[model.distances.classes[some]]
        logs = function.log_probability(draws, distance, covariates.repeat(len(STEPS), axis=0))
        curves = shares @ np.exp(logs.clip(max=0.5)).reshape(len(draws), len(some), -1)
        if len(draws) < _LEAST_DRAWS or not function.size:
            return curves[:1]
        tail = (1 - self.estimate.level) / 2
        middle, lower, upper = np.quantile(curves, [0.5, tail, 1 - tail], axis=0)
        return np.array([middle if mapped else curves[0], lower, upper])

    def _handles(self) -> Handles:
        details, stops = self.estimate.details, tuple(self._stops.tolist())
        at = details["breaks"] or (details["left_truncation"], details["truncation"])
        decade = 10 ** np.floor(np.log10(self._reach / 100))
        step = max(k * decade for k in (1, 2.5, 5) if k * decade <= self._reach / 99)
        return Handles(
            tuple(map(tidy, at)), LEFT_TRUNCATION, TRUNCATION, BREAKS, details["distance_unit"],
            tidy(step), stops, "The file's classes" if stops else "Exact distances",
        )  # fmt: skip
