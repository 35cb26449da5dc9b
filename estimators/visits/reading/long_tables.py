"""A table with a row for each site and visit, turned into one with a row for each site."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from estimators.core.arrays import IntArray
from estimators.core.choices import choice, one_of
from estimators.core.errors import InputError, counted, listing
from estimators.io import columns, dates
from estimators.io.counts import names_counts, possible_counts
from estimators.io.names import key
from estimators.io.positions import coordinate_columns
from estimators.io.table import Table
from estimators.spatial.cells import spacing
from estimators.visits.reading.columns import FURTHER_SITE_NAMES, SITE_NAMES
from estimators.visits.reading.protocols import counts_of, counts_or_flags
from estimators.visits.reading.settings import Settings

VISIT_NAMES = [
    f"{name}_{end}"
    for name in ("visit", "occasion", "replicate", "rep", "pass", "round", "period", "interval")
    for end in ("", "no", "nr", "num", "number", "id")
]
_VAGUE_VISIT_NAMES = ("survey", "survey_no", "survey_number", "session", "night", "week")
_DATE_NAMES = (
    "date",
    "survey_date",
    "visit_date",
    "event_date",
    "datum",
    "datetime",
    "day",
    "julian",
    "doy",
)
_CLASS_NAMES = ("class", "distance_class", "band", "distance_band", "bin")
_COUNT_NAMES = (
    "y", "n", "number", "catch", "det", "detection", "detections", "detected", "present", "presence",
    "found", "observed", "individuals", "individual_count",
)  # fmt: skip
_SEPARATE_SURVEYS = (
    "year",
    "season",
    "species",
    "taxon",
    "spp",
    "session",
    "primary",
    "month",
    "period",
)
_MOST_VISITS = 1000


@dataclass(frozen=True, eq=False)
class LongTable:
    rows: Table
    """As it was read, without the rows that have no count."""
    wide: Table
    """Each site keeps the number of its first row. What varies has a column for each visit."""
    count: str
    sites: tuple[str, ...]
    visit: str | None
    counts: list[str]
    """The columns of `wide` that hold them."""
    labels: list[str]
    """Of the visits."""
    varying: dict[str, str]
    """For each column that differs within a site, the rows of one such site."""


def count_column(table: Table) -> str | None:
    """If its name says so. A `y` beside an `x` is a coordinate, unless it is small and changes at a site."""
    pair, sites = coordinate_columns(table) or (), _site_columns(table)
    if pair and sites and np.nanmax(north := table.parsed(pair[1])[0], initial=0) < 1000:
        changes = pd.Series(north).groupby(_codes(table, sites)).nunique() > 1
        pair = () if changes.mean() > 0.1 and not (north % 1 > 0).any() else pair
    free = [c for c in table.columns if c not in pair]
    found = [c for c in free if names_counts(c)] or [
        c for c in table.matching(_COUNT_NAMES) if c in free
    ]
    return found[0] if len(found) == 1 else None


def is_long(table: Table) -> bool:
    """Whether the labels of its sites repeat, beside a column that tells visits apart."""
    sites = _site_columns(table)[:1]
    return bool(
        sites and _visit_columns(table, "counts") and table.text(sites[0]).duplicated().any()
    )


def widened(table: Table, count: str | None, given: Settings) -> LongTable:
    protocol = given.protocol
    visits = (
        [table.column(given.visit, "--visit")] if given.visit else _visit_columns(table, protocol)
    )
    if not (count := count or count_column(table)):
        raise which_count(table)
    table, counts = _with_counts(table, count, protocol)
    pair = table.matching([given.x, given.y]) if given.x and given.y else coordinate_columns(table)
    pair = pair if pair and len(pair) == 2 and count not in pair else []
    labels, of_site = _sites(table, given.site, pair)
    visit, of_visit, names = _visits(table, visits, of_site, protocol)
    if len(names) > _MOST_VISITS:
        raise table.error(f"a site has {len(names):,} rows, too many to be visits. Check `--site`.")
    place = np.full((of_site.max() + 1, len(names)), -1)
    place[of_site, of_visit] = np.arange(len(of_site))
    first = ~pd.Index(of_site).duplicated()
    wide, varying = _columns(table, count, _steady_positions(table, pair, of_site), of_site, place)
    wide |= {
        f"{count} {t + 1}": np.where(rows < 0, np.nan, counts[rows])
        for t, rows in enumerate(place.T)
    }
    kept = table.frame[first].drop(columns=table.columns)
    frame = pd.concat([kept, pd.DataFrame(wide, kept.index)], axis=1)
    told = f"{visit!r} tells the visits apart" if visit else "its rows are its visits, in order"
    note = (
        f"{table.name}: each row is taken as one visit to one of {counted(len(frame), 'site')}, with its "
        f"count in {count!r}. A site is known by {listing(map(repr, labels)) or 'its position'}, and {told}."
    )
    return LongTable(
        table, replace(table, frame=frame).noting(note), count, tuple(labels), visit,
        [f"{count} {t + 1}" for t in range(len(names))], names, varying,
    )  # fmt: skip


def _site_columns(table: Table) -> list[str]:
    return table.matching((*SITE_NAMES, *FURTHER_SITE_NAMES)) or table.matching(["id"])


def _visit_columns(table: Table, protocol: str) -> list[str]:
    if protocol == "distance":
        return table.matching(_CLASS_NAMES)
    passes = ("pass", "period", "interval") if protocol == "removal" else ()
    return table.matching((*passes, *VISIT_NAMES, *_VAGUE_VISIT_NAMES, *_DATE_NAMES))


def which_count(table: Table) -> InputError:
    taken = [
        *_site_columns(table),
        *_visit_columns(table, "counts"),
        *(coordinate_columns(table) or ()),
    ]
    found = possible_counts(table, [c for c in table.columns if c not in taken])
    return table.error(
        "it seems to have a row for each site and visit. Name the column of counts with `--counts`. "
        f"The columns are {listing(table.columns, 25)}.",
        one_of("counts", "Count {}", found, 6),
    )


def _with_counts(table: Table, count: str, protocol: str) -> tuple[Table, np.ndarray]:
    counts = (counts_or_flags if protocol == "detections" else counts_of)(table, [count])[:, 0]
    missed = np.isnan(counts)
    for column in columns.flag_columns(table):
        missed |= (columns.parsed_flags(table, column)[0] == 0) & (counts == 0)
    if missed.all():
        raise table.error(f"column {count!r} is blank in every row. Name another with `--counts`.")
    return table.without(missed, "with no count"), counts[~missed]


def _codes(table: Table, names: list[str]) -> IntArray:
    """One number for each combination of these columns' labels, in the order in which they come."""
    labels = pd.DataFrame({name: columns.read_labels(table, name) for name in names})
    return np.asarray(labels.groupby(names, sort=False).ngroup())


def _sites(table: Table, site: str | None, pair: Sequence[str]) -> tuple[list[str], IntArray]:
    if site:
        parts = [site] if table.matching([site]) else re.split("[,+]", site)
        names = [table.column(part.strip(), "--site") for part in parts]
    else:
        names = _site_columns(table)
        # Points may be numbered anew along each route, so all labels count, unless one is a visit's.
        if len(names) > 1 and _codes(table, names).max() + 1 == len(table.frame):
            names = names[:1]
    for name in names:
        if (blank := table.text(name).to_numpy() == "").any():
            raise table.error(
                f"the site in {name!r} is missing in {table.rows(blank)}. Fill it in."
            )
    if names:
        of_site = _codes(table, names)
    elif table.has_shapes:
        of_site = pd.factorize(shapely.to_wkb(table.frame.geometry.values), use_na_sentinel=False)[
            0
        ]
    elif pair:
        of_site = _codes(table, list(pair))
    else:
        raise table.error(
            "with one column of counts, each row is a visit. Name the column that labels its site, with "
            "`--site`; or name each visit's column in `--counts`."
        )
    if of_site.max() + 1 == len(of_site):
        raise table.error(
            "each site has only one row and one count, so detection cannot be told from abundance. Name "
            "each visit's column in `--counts`, or the column that labels the sites in `--site`."
        )
    return names, of_site


def _visits(
    table: Table, names: list[str], of_site: IntArray, protocol: str
) -> tuple[str | None, IntArray, list[str]]:
    """The column that tells visits apart, each row's visit, and the visits' labels."""
    if not names and protocol in ("removal", "distance"):
        raise table.error("name the column that gives each row's pass or class, with `--visit`.")
    name = next((n for n in names if _codes(table, [n]).max() > 0), next(iter(names), None))
    order = _order(table, name) if name else np.arange(len(of_site))
    rows = pd.DataFrame({"site": of_site, "order": order})
    if name in table.matching(_DATE_NAMES) and rows.duplicated().any():
        for time in table.matching(("time", "start_time", "hour", "observer"))[:1]:
            rows["order"] = order * len(order) + _order(table, time)
    if name and (twice := rows.duplicated(keep=False).to_numpy()).any():
        raise _repeated(table, name, rows, twice)
    rank = rows.groupby("site")["order"].rank().to_numpy(dtype=int) - 1
    # Where sites were visited on days of their own, a visit is a site's first, second and so on.
    if not name or order.max() >= 2 * (rank.max() + 1) or (rows["order"] != order).any():
        return name, rank, [str(t + 1) for t in range(rank.max() + 1)]
    labels = columns.read_labels(table, name)[np.unique(order, return_index=True)[1]]
    return name, order, labels.tolist()


def _order(table: Table, column: str) -> IntArray:
    """Each row's place among the column's distinct numbers, dates, times or labels."""
    text = table.text(column)
    if (blank := text.to_numpy() == "").any():
        raise table.error(f"the visit in {column!r} is missing in {table.rows(blank)}. Fill it in.")
    numbers, unreadable = table.parsed(column)
    if not unreadable.any():
        return np.unique(numbers, return_inverse=True)[1]
    labels = columns.read_labels(table, column)
    distinct = list(dict.fromkeys(labels))
    if found := dates.read_dates(distinct, f"{table.name}: {column!r}") or dates.read_hours(
        distinct
    ):
        distinct.sort(key=lambda label: (found[label], label))
    elif all(re.search(r"\d", label) for label in distinct):
        distinct.sort(key=lambda label: [float(n) for n in re.findall(r"\d+(?:\.\d+)?", label)])
    return pd.Index(distinct).get_indexer(pd.Index(labels))


def _repeated(table: Table, visit: str, rows: pd.DataFrame, twice: np.ndarray) -> InputError:
    where = table.rows((rows == rows[twice].iloc[0]).all(axis=1).to_numpy())
    start = f"{where} are of one site and one visit, by {visit!r}"
    for column in table.matching(_SEPARATE_SURVEYS):
        if not rows.assign(survey=_codes(table, [column])).duplicated().any():
            return table.error(
                f"{start}, but differ in {column!r}. The model is for one species in one season: "
                f"for a total of each, set `--by` to {column}.",
                [choice(f"A total for each {column}", by=column)],
            )
    return table.error(
        f"{start}. Delete a copy, or add their counts up; or else check `--site` and `--visit`."
    )


def _columns(
    table: Table, count: str, positions: Sequence[str], of_site: IntArray, place: IntArray
) -> tuple[dict[str, object], dict[str, str]]:
    """What is the same at each site keeps its column, even if it is written in one row alone."""
    wide: dict[str, object] = {}
    varying = {}
    for column in (name for name in table.columns if name != count):
        cells, filled = table.frame[column], table.text(column).to_numpy() != ""
        numbers, unreadable = table.parsed(column)
        values = pd.Series(_codes(table, [column]) if unreadable.any() else numbers).where(filled)
        differs = values.groupby(of_site).nunique().to_numpy() > 1
        if column in positions or not differs.any():
            rows = pd.Series(filled).groupby(of_site).idxmax().to_numpy()
            wide[column] = cells.array.take(rows)
            continue
        varying[key(column)] = table.rows(of_site == differs.argmax())
        for t, rows in enumerate(place.T):
            wide[f"{column} {t + 1}"] = cells.array.take(rows, allow_fill=True)
    return wide, varying


def _steady_positions(table: Table, pair: Sequence[str], of_site: IntArray) -> Sequence[str]:
    """The columns of coordinates. A receiver gives slightly different ones on each visit."""
    if table.has_shapes:
        pair, centres = (), shapely.centroid(np.asarray(table.frame.geometry.values))
        places = pd.DataFrame({"x": shapely.get_x(centres), "y": shapely.get_y(centres)})
    elif pair:
        places = pd.DataFrame({name: table.parsed(name)[0] for name in pair})
    else:
        return ()
    first = places.groupby(of_site).first().to_numpy()
    apart = np.hypot(*(places.to_numpy() - first[of_site]).T)
    if (moved := apart > spacing(first[np.isfinite(first).all(axis=1)]) / 2).any():
        raise table.error(
            f"{table.rows(of_site == of_site[moved][0])} are of one site, but differ in position. "
            "Give each the site's own, or check `--site`."
        )
    return pair
