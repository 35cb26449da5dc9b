"""`--region-area`: one area for the region, or one for each stratum."""

import re

import numpy as np
import pandas as pd

from estimators.core.arrays import FloatArray, IntArray
from estimators.core.choices import AREA_UNITS, choice, in_units, one_of, unit_name
from estimators.core.errors import InputError, listing
from estimators.core.results import Check
from estimators.io.checks import names_strata
from estimators.io.columns import read_labels
from estimators.io.names import key
from estimators.io.table import Table
from estimators.plots.reading.data import Strata
from estimators.plots.reading.given import Given, Remarks
from estimators.plots.reading.groups import filled_labels, is_none
from estimators.plots.reading.listed_areas import region_area_columns
from estimators.spatial import units

_PART = re.compile(r"(zone|sector|subarea|(sub)?region|density(class|zone))(id|name|no)?")


def read_strata(table: Table, known_unit: bool, given: Given, remarks: Remarks) -> Strata:
    """Areas are in km² if the plots' are, and otherwise as they were written."""
    written = str(given.region_area).strip()
    column = _strata_column(table, given)
    if written not in table.columns and "=" not in written and re.match(r"[-+.\d]", written):
        area = _size(written, known_unit, given)
        if column and given.strata:
            raise InputError(f"`--strata` needs each stratum's area. {_how(table, column)}")
        if column:
            remarks.warnings.append(_unused(table, column))
        return Strata(("",), np.array([area]), np.zeros(len(table.frame), dtype=np.intp))

    labels, names = np.zeros(len(table.frame), dtype=np.intp), [""]
    if column:
        remarks.columns["strata"] = [column]
        labels, distinct = pd.factorize(filled_labels(table, column, "stratum"))
        names = list(distinct)
        remarks.notes.append(f"{table.name}: each stratum in {column!r} is estimated on its own.")
    if "=" not in written:
        sizes = table.column(written, "--region-area")
        remarks.columns["region_area"] = [sizes]
        return Strata(tuple(names), _from_column(table, sizes, labels, known_unit, given), labels)
    if not column:
        raise table.error("no column seems to hold several strata. Name it with `--strata`.")
    return Strata(tuple(names), _from_list(table, written, names, known_unit, given), labels)


def _strata_column(table: Table, given: Given) -> str | None:
    if given.strata is not None:
        return None if is_none(table, given.strata) else table.column(given.strata, "--strata")
    others = [*region_area_columns(table), *table.matching(given.columns)]
    others = [column for column in others if column != given.group]
    named = [column for column in table.columns if names_strata(column) and column not in others]
    named += [
        column for column in table.columns if _PART.fullmatch(key(column)) and column not in others
    ]
    return next((c for c in named if len(set(read_labels(table, c))) > 1), None)


def _how(table: Table, column: str) -> str:
    if found := region_area_columns(table):
        return f"Set `--region-area` to the column of the strata's areas, such as {found[0]}."
    names = [name for name in dict.fromkeys(read_labels(table, column)) if name][:2]
    example = ",".join(f"{name}={area}km2" for name, area in zip(names, (120, 80), strict=False))
    return f"Set `--region-area` to a column of the strata's areas, or to a list such as {example}."


def _unused(table: Table, column: str) -> Check:
    names = listing(name for name in dict.fromkeys(read_labels(table, column)) if name)
    return Check(
        "strata-unused",
        f"{table.name}: the column {column!r} looks like strata ({names}), but all plots are taken as "
        "one sample. If the richer strata were searched more thickly, the total is too high.",
        f"{_how(table, column)} If all were searched alike, set `--strata` to none.",
        (
            *one_of("region_area", "{} is each stratum's area", region_area_columns(table)),
            choice("All were searched alike", strata="none"),
        ),
    )


def _scale(unit: str | None, known_unit: bool, given: Given) -> float:
    """A region's area is never taken to share the plots' unit unasked: they often differ."""
    if (unit := unit or given.area_unit) is None:
        if known_unit:
            written = str(given.region_area).strip()
            raise InputError(
                "`--region-area` needs its unit, as in 250km2. A column's name may end in it, as in "
                "stratum_area_km2.",
                [
                    choice(f"{written} {unit_name(name)}", region_area=f"{written}{name}")
                    for name in (AREA_UNITS if units.split_quantity(written) else ())
                ],
            )
        return 1.0
    if not known_unit:
        raise InputError(
            f"`--region-area` is in {unit}, but the unit of the plots' areas is unknown. Name it with "
            "`--area-unit`, or for shapes name their system with `--crs`.",
            in_units("area_unit", AREA_UNITS, "The plots' areas are {}"),
        )
    return units.square_metres(unit) / 1e6


def _size(text: str, known_unit: bool, given: Given) -> float:
    value, unit = units.split_quantity(text) or (np.nan, "")
    if not 0 < value < np.inf or unit.startswith(","):
        raise InputError(
            f"`--region-area` must be an area above zero, such as 1250.5km2, with no comma; not {text}."
        )
    return value * _scale(unit or None, known_unit, given)


def _from_column(
    table: Table, column: str, labels: IntArray, known_unit: bool, given: Given
) -> FloatArray:
    """A stratum's area may stand in just one of its rows."""
    by_stratum = pd.Series(table.numbers(column)).groupby(labels)
    low, high = by_stratum.min().to_numpy(), by_stratum.max().to_numpy()
    if (bad := ~(low > 0)).any():
        raise table.error(
            f"the area in {column!r} is missing or not above zero in {table.rows(bad[labels])}."
        )
    if (differs := high > low * (1 + 1e-6)).any():
        raise table.error(
            f"the area in {column!r} differs between {table.rows(labels == differs.argmax())}, which "
            "are of one stratum. Correct it, or name the column of strata with `--strata`."
        )
    return np.asarray(high * _scale(table.area_unit(column), known_unit, given))


def _from_list(
    table: Table, written: str, names: list[str], known_unit: bool, given: Given
) -> FloatArray:
    pairs = [part.rpartition("=")[::2] for part in written.split(",")]
    listed = {name.strip().casefold(): area for name, area in pairs}
    if "" in listed or len(listed) < len(pairs):
        raise InputError(
            f"`--region-area` must name each stratum once, as in high=120km2,low=80km2; not {written}."
        )
    if missing := [name for name in names if name.casefold() not in listed]:
        raise table.error(f"`--region-area` gives no area for the stratum {listing(missing)}.")
    if empty := [name for name in listed if name not in map(str.casefold, names)]:
        raise table.error(
            f"no plot was counted in the stratum {listing(empty)}, so it has no total. Leave it out "
            "of `--region-area`, or join it to another."
        )
    return np.array([_size(listed[name.casefold()], known_unit, given) for name in names])
