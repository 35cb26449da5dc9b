"""The plots that were searched, and the counts in their own table."""

from dataclasses import replace

import numpy as np
import shapely

from estimators.core.arrays import BoolArray, FloatArray
from estimators.core.errors import counted, listing
from estimators.core.results import Check
from estimators.io import accounting, checks, columns, sums
from estimators.io.count_codes import BLANK, coded_rows, decoded, meanings_of
from estimators.io.layer import Layer
from estimators.io.table import Table
from estimators.plots.reading.count_guess import guess_counts
from estimators.plots.reading.given import Given, Remarks


def counted_plots(
    layer: Layer, given: Given, remarks: Remarks, placed: bool = True
) -> tuple[Layer, FloatArray]:
    """The rows that have a count. If the plots are `placed`, each of them must have a position."""
    names = _count_columns(layer, given, remarks)
    table = decoded(layer.table, names, given.count_codes)
    remarks.notes += table.notes[len(layer.table.notes) :]
    explained = coded_rows(layer.table, names, given.count_codes)
    layer = replace(layer, table=table)
    counts, partial = sums.summed_counts(table, names)
    if np.isnan(counts).all():
        raise table.error(f"{listing(names)} are blank in every row. Name others with `--count`.")
    remarks.warnings += checks.dashes(table, names)
    skipped = _not_surveyed(table, counts, remarks)
    remarks.warnings += sums.blank_parts(table, names, partial & ~skipped, "plot", "surveyed")
    layer, counts = layer.without(skipped, "not surveyed"), counts[~skipped]
    table = layer.table

    blank, nowhere = np.isnan(counts), shapely.is_missing(layer.shapes) & placed
    if (lost := nowhere & ~blank).any():
        raise table.error(
            f"there is a count but no position in {table.rows(lost)}. Add the position, or "
            "remove the row if it is not a plot."
        )
    if (uncounted := blank & ~nowhere & ~explained[~skipped]).any():
        message = (
            f"{table.name}: {'+'.join(names)!r} is blank for {counted(uncounted.sum(), 'plot')} "
            f"({table.rows(uncounted)}). They are treated as not surveyed."
        )
        remedy = "If a blank means no animals, enter 0: otherwise the total is too high."
        remarks.warnings.append(Check("blank-counts", message, remedy, meanings_of(BLANK)))
    if nowhere.any():
        layer = layer.noting(
            f"{table.name}: set aside {table.rows(nowhere)}, with no position or count."
        )
    if blank.all():
        raise table.error("no plot was surveyed. Check `--count`.")
    return layer.without(blank, "with no count"), counts[~blank]


def searched_plots(layer: Layer, remarks: Remarks) -> Layer:
    """For plots whose animals are in another file. Each was searched, unless a column says no."""
    skipped = _not_surveyed(layer.table, np.zeros(len(layer.shapes)), remarks)
    layer = layer.without(skipped, "not surveyed")
    if skipped.all():
        raise layer.table.error("every plot is marked as not surveyed.")
    if (nowhere := shapely.is_missing(layer.shapes)).any():
        raise layer.table.error(
            f"there is no position in {layer.table.rows(nowhere)}, so no animal can be counted "
            "into it. Add the position, or remove the row if it is not a plot."
        )
    return layer


def check_plots(table: Table, counts: FloatArray, remarks: Remarks) -> None:
    """Warn of whatever in the table of the plots in use may not mean what it seems to."""
    if names := remarks.columns.get("count"):
        remarks.warnings += checks.count_codes(table, counts)
        remedy = "For all animals, set `--count` to {}."
        remarks.warnings += checks.count_column_checks(table, names, counts, remedy)
    remarks.warnings += checks.several_surveys(table)
    remarks.warnings += checks.several_species(table)
    remarks.warnings += checks.unsearched_rows(table)
    meanings = *accounting.FOR_SINGLE_COUNTS, accounting.DETECTION
    account = table.as_input("plots", **remarks.columns)
    remarks.warnings += accounting.unaccounted(table, account, meanings)


def _count_columns(layer: Layer, given: Given, remarks: Remarks) -> list[str]:
    if given.count is None:
        taken = *layer.place_columns, *layer.table.matching(given.columns)
        found = guess_counts(layer.table, taken)
        remarks.notes += found.notes
        remarks.warnings += found.warnings
        names = [found.name]
    else:
        names = sums.named_columns(layer.table, given.count)
    remarks.columns["count"] = names
    return names


def _not_surveyed(table: Table, counts: FloatArray, remarks: Remarks) -> BoolArray:
    """The plots without animals that a column such as `surveyed` marks as not searched."""
    skipped = np.zeros(len(counts), dtype=bool)
    for flag in columns.flag_columns(table):
        marked = (columns.read_flags(table, flag) == 0) & ~(counts > 0) & ~skipped
        if (zeros := marked & (counts == 0)).any():
            message = (
                f"{table.name}: {flag!r} says no in {table.rows(zeros)}, so a 0 there is ignored."
            )
            remedy = "If they were searched, correct that column."
            remarks.warnings.append(Check("zeros-not-flown", message, remedy))
        if marked.any():
            remarks.columns.setdefault("surveyed", []).append(flag)
        skipped |= marked
    return skipped
