"""The total under changed covariates, for any kind of survey. Nothing is fitted again."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from estimators.contract import what_if_checks as checks
from estimators.contract.habitat import Habitat, Response
from estimators.core.arrays import FloatArray, ShapeArray
from estimators.core.errors import InputError, listing
from estimators.core.figures import Figure
from estimators.core.formatting import Summarised, number, percent, rounded
from estimators.core.results import Check, Estimate, checks_as_json
from estimators.core.total import WINSORISED_AT, Total, corrected_draws
from estimators.covariates.altering import Alterations
from estimators.covariates.changes import FORMS, ChangesLike, parse_changes

NO_COVARIATES = (
    "`--what-if` changes a covariate of density, and this model has none. "
    "Name some in `--covariates`."
)
FIGURES = ("before", "after", "change", "percent")


@dataclass(frozen=True, repr=False, eq=False)
class WhatIf(Summarised):
    """What the model expects if the habitat were otherwise. `Fit.what_if` makes it.

    Parameters
    ----------
    changes
        As they were given, such as "forest=-20%".
    within
        The names of the polygons that are changed. Empty for the whole region.
    before, after, change, percent
        The region's total as surveyed and with the changes, and their difference in animals and in
        per cent. Each has its `estimate`, `se`, `lower` and `upper`.
    level, noun
        The intervals' level, and what the totals are of.
    changed, outside
        The shares of the region where a value changes, and where one is taken beyond the sampled range.
    warnings
        Reasons not to trust it, each a `Check`. Those of the survey's own estimate apply too.
    notes
        How to read it. The first says that it is an association.

    Examples
    --------
    >>> from estimators import grid
    >>> found = grid.fit(grid.example(), "willow").what_if("willow=-20%")
    >>> found.change.lower < found.change.estimate < found.change.upper < 0
    True
    """

    changes: str
    within: tuple[str, ...]
    before: Figure
    after: Figure
    change: Figure
    percent: Figure
    level: float
    noun: str
    changed: float
    outside: float
    warnings: tuple[Check, ...]
    notes: tuple[str, ...]
    _habitat: Habitat = field(kw_only=True)
    _alterations: Alterations = field(kw_only=True)
    _stakes: checks.Stakes = field(kw_only=True)
    _densities: FloatArray = field(kw_only=True)
    """At the units: as surveyed, and the change."""

    def sentence(self) -> str:
        """The result for someone who reads one line.

        Returns
        -------
        The change and its interval, in animals and in per cent.

        Examples
        --------
        >>> from estimators import grid
        >>> grid.fit(grid.example(), "willow").what_if("willow=+0").sentence()
        'With willow up by 0, the model expects no change'
        """
        where = f" in {_called(self.within)}" if self.within else ""
        start = f"With {listing((each.words for each in self._alterations), 20)}{where}"
        change, share = self.change, self.percent
        if not (change.lower or change.upper):
            return f"{start}, the model expects no change"
        is_whole = abs(change.estimate) >= 10
        amount = rounded(abs(change.estimate), change.se, is_whole)
        lower, upper = (_signed(rounded(end, change.se, is_whole)) for end in _ends(change))
        return (
            f"{start}, the model expects about {amount} {'fewer' if change.estimate < 0 else 'more'} "
            f"{self.noun} ({_signed(number(share.estimate, 2))}%); "
            f"{percent(self.level, 4)} interval {lower} to {upper}"
        )

    def predictions(self) -> pd.DataFrame:
        """The map, before and after.

        Returns
        -------
        One row a cell, site or vertex: its animals `before` and `after`, and their `change`, which add
        up to the totals; its `area`, and the share of that `within` the polygons; and each changed
        covariate, before and after. With positions it is a GeoDataFrame, in the survey's `crs`.

        Examples
        --------
        >>> from estimators import grid
        >>> found = grid.fit(grid.example(), "willow").what_if("willow=-20%")
        >>> round(found.predictions()["change"].sum()) == round(found.change.estimate)
        True
        """
        habitat, stakes = self._habitat, self._stakes
        table = {
            "before": stakes.before, "after": stakes.before + stakes.change, "change": stakes.change,
            "area": habitat.areas, "within": stakes.shares,
        }  # fmt: skip
        for each in self._alterations:
            values = each.covariate.values
            table[f"{each.name} before"] = values
            table[f"{each.name} after"] = np.where(stakes.shares > 0, each.applied(values), values)
        if habitat.region is None:
            return pd.DataFrame(table)
        return gpd.GeoDataFrame(table, geometry=habitat.shapes.copy(), crs=habitat.plane.crs)

    def to_dict(self) -> dict[str, Any]:
        """What the command line's JSON has under `what_if`.

        Returns
        -------
        A dictionary of the fields, and the `sentence`.

        Examples
        --------
        >>> from estimators import grid
        >>> list(grid.fit(grid.example(), "willow").what_if("willow=-20%").to_dict()["percent"])
        ['estimate', 'se', 'lower', 'upper']
        """
        figures = {name: asdict(getattr(self, name)) for name in FIGURES}
        return {
            "changes": self.changes,
            "within": list(self.within),
            **{
                name: {k: v for k, v in each.items() if k != "unit"}
                for name, each in figures.items()
            },
            "level": self.level,
            "noun": self.noun,
            "changed": self.changed,
            "outside": self.outside,
            "sentence": self.sentence(),
            "warnings": checks_as_json(self.warnings),
            "notes": list(self.notes),
        }

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        (*_, interval), *rows = table_of(self)
        return self.sentence(), [
            *((name, f"{value} (SE {se}; {interval} {ends})") for name, value, se, ends in rows),
            *(("Note", note) for note in self.notes),
            *(("Warning", str(check)) for check in self.warnings),
        ]


def table_of(found: WhatIf) -> list[list[str]]:
    """With its heading."""

    def row(name: str, figure: Figure, unit: str = "") -> list[str]:
        value, lower, upper = (
            _signed(number(each, 3 if unit else 2)) + unit
            for each in (figure.estimate, *_ends(figure))
        )
        return [name, value, number(figure.se, 2) + unit, f"{lower} to {upper}"]

    return [
        ["", "Estimate", "SE", f"{percent(found.level, 4)} interval"],
        ["As surveyed", *found.before.cells()],
        ["What if", *found.after.cells()],
        row("Change", found.change),
        row("Change in per cent", found.percent, "%"),
    ]


def worked_out(
    habitat: Habitat | None, estimate: Estimate, given: ChangesLike, names: Sequence[str] = (),
    shapes: ShapeArray | None = None,
) -> WhatIf:  # fmt: skip
    """The changes are made within `shapes`, which have these `names`, or else everywhere."""
    if not (changes := parse_changes(given)):
        raise InputError(f"`--what-if` names no change. Write NAME=CHANGE, {FORMS}.")
    if habitat is None:
        raise InputError(NO_COVARIATES)
    if habitat.refusal:
        raise InputError(habitat.refusal)
    alterations = Alterations.read(changes, habitat.covariates)
    areas, shares = habitat.areas / habitat.areas.sum(), _shares(habitat, names, shapes)
    try:
        response = habitat.respond(alterations, shares)
    except InputError as error:
        problem = error.with_flags.split(". ")[0].rstrip(".")
        raise InputError(
            f"With that `--what-if`, {problem[0].lower()}{problem[1:]}. Try another change."
        ) from None
    divisor = estimate.corrections.divisor
    stakes = checks.Stakes(areas, shares, habitat.animals / divisor, response.by_unit / divisor)
    moved = [each.applied(each.covariate.values) != each.covariate.values for each in alterations]
    outside = stakes.of_region(np.any([checks.unsampled(each) for each in alterations], axis=0))
    warnings = [check for each in alterations for check in checks.what_if_checks(each, stakes)]
    notes = [checks.ASSOCIATION, *response.notes]
    if outside and not any(check.code == "what-if-extrapolated" for check in warnings):
        notes.append(
            f"In {percent(outside, 2)} of the region, a new value lies beyond the sampled range."
        )
    densities = response.densities or tuple(
        map(habitat.densities, (habitat.animals, response.by_unit))
    )
    before, after, change, share = _figures(estimate, response)
    return WhatIf(
        ",".join(map(str, changes)), tuple(names), before, after, change, share, estimate.level,
        estimate.noun, stakes.of_region(np.any(moved, axis=0)), outside,
        (*warnings, *checks.below_zero(stakes, estimate.noun)), tuple(notes),
        _habitat=habitat, _alterations=alterations, _stakes=stakes,
        _densities=np.array(densities) / divisor,
    )  # fmt: skip


def _shares(habitat: Habitat, names: Sequence[str], shapes: ShapeArray | None) -> FloatArray:
    """Ground where polygons overlap is changed once."""
    if shapes is None:
        return np.ones(len(habitat.areas))
    shares = habitat.shares_in(shapely.union_all(shapely.make_valid(shapes)))
    if not shares @ habitat.areas:
        raise InputError(
            f"No {habitat.unit} of the region lies in {_called(names)}, so nothing would change. "
            "Give a larger polygon, or check where it lies."
        )
    return shares


def _figures(estimate: Estimate, response: Response) -> tuple[Figure, Figure, Figure, Figure]:
    """Before, after, and the change in number and in per cent. A correction cancels in the last."""
    before, level = (
        Figure(estimate.total, estimate.se, estimate.lower, estimate.upper),
        estimate.level,
    )
    if not (response.change.any() or response.by_unit.any()):
        return before, before, Figure(0.0, 0.0, 0.0, 0.0), Figure(0.0, 0.0, 0.0, 0.0)
    corrections = estimate.corrections
    total = estimate.total * corrections.divisor
    gain = float(np.clip(response.by_unit.sum(), -total, response.ceiling - total))
    draws = (response.before + response.change).clip(0, response.ceiling)
    gains = draws - response.before
    own_se = corrections.survey_se(estimate.total, estimate.se) * corrections.divisor
    se = _error_afterwards(own_se, response, draws)
    after = Total(total + gain, se, draws=draws).interval(level, corrections)
    change = _central(gain / corrections.divisor, corrected_draws(gains, corrections), level)
    gain_se = _spread(gains) if response.se is None else response.se
    shares = np.divide(gains, response.before, out=np.zeros(len(gains)), where=response.before > 0)
    share = _central(100 * gain / total if total else 0.0, 100 * shares, level)
    return (
        before,
        Figure(after.total, after.se, after.lower, after.upper),
        replace(change, se=float(corrections.applied(gain, gain_se)[1])),
        replace(share, se=share.se * gain_se / (_spread(gains) or 1)),
    )


def _error_afterwards(own_se: float, response: Response, draws: FloatArray) -> float:
    """It starts from the survey's own, which a slight change must keep."""
    if response.se is None:
        spread = _spread(response.before)
        return _spread(draws) * (own_se / spread if spread else 1)
    variance = own_se**2 + response.se**2 + 2 * response.covariance
    return float(np.sqrt(max(variance, 0)))


def _central(estimate: float, draws: FloatArray, level: float) -> Figure:
    lower, upper = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2]).tolist()
    return Figure(estimate, _spread(draws), min(lower, estimate), max(upper, estimate))


def _spread(draws: FloatArray) -> float:
    """Winsorised at both ends, since a change may have a long tail at either."""
    return float(draws.clip(*np.quantile(draws, [1 - WINSORISED_AT, WINSORISED_AT])).std())


def _called(names: Sequence[str]) -> str:
    """Polygons without names have the numbers of their rows."""
    if all(map(str.isdigit, names)):
        return f"polygon{'s' if len(names) > 1 else ''} {listing(names)}"
    return listing(names)


def _ends(figure: Figure) -> tuple[float, float]:
    return figure.lower, figure.upper


def _signed(text: str) -> str:
    if not text.strip("-0.,"):
        return "0"
    return text.replace("-", "−") if text.startswith("-") else f"+{text}"
