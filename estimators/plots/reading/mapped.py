"""Reading a plot survey that has an outline."""

from dataclasses import replace

import shapely

from estimators.core.errors import InputError
from estimators.io import checks
from estimators.io.alignment import align, placed
from estimators.io.layer import Layer, as_polygons, located, located_like
from estimators.io.positions import coordinate_columns
from estimators.io.sources import Source, load
from estimators.io.table import Table
from estimators.plots.reading.counts import check_plots
from estimators.plots.reading.data import SurveyData
from estimators.plots.reading.footprints import area_columns
from estimators.plots.reading.given import Given, Remarks
from estimators.plots.reading.placing import located_plots, placed_counts, searched
from estimators.plots.reading.strips import length_columns

_LEAST_PLOTS = 2


def read_mapped(
    table: Table, region: Table, animals: Table | None, covariate_map: Source | None, given: Given
) -> tuple[SurveyData, list[str]]:
    """The survey, and the notes on how it was read."""
    if given.strata is not None:
        raise InputError(
            "`--strata` goes with `--region-area`. With an outline, give the strata's polygons as "
            "`--covariate-map` or `--subareas`."
        )
    remarks = Remarks()
    layer = _located(table, animals, given)
    outline = as_polygons(located_like(region, given.x, given.y))
    _refuse_exchanged(layer, outline)
    plots = searched(layer, animals, given, remarks)
    # `--crs` may be meant for the animals alone.
    crs = None if animals and layer.crs and outline.crs else given.crs
    plane, layer, outline, whole = align(plots.layer, outline, crs)
    layer, counts, placement = placed_counts(
        replace(plots, layer=layer), plane, whole, given, remarks
    )
    if len(counts) < _LEAST_PLOTS and placement.layout.sampled_fraction < 1:
        raise layer.table.error("only one counted plot lies in the region, which is too few.")
    covariates = None
    if covariate_map is not None:
        covariates = placed(located(load(covariate_map, "covariate map")), plane, whole)
        covariates = covariates.without(shapely.is_missing(covariates.shapes), "with no position")
        remarks.notes += covariates.notes
        remarks.inputs.append(covariates.as_input("covariate_map"))

    check_plots(layer.table, counts, remarks)
    remarks.warnings += checks.stray_corner(outline, whole, placement.layout.centres)
    remarks.warnings += checks.overlapping_parts(outline, whole)
    data = SurveyData(
        plane,
        layer,
        outline,
        covariates,
        counts,
        placement,
        warnings=(*remarks.warnings, *placement.warnings),
        inputs=(
            layer.as_input("plots", **remarks.columns),
            outline.as_input("region"),
            *remarks.inputs,
        ),
    )
    return data, [*remarks.notes, *layer.notes, *outline.notes, *placement.notes]


def _located(table: Table, animals: Table | None, given: Given) -> Layer:
    try:
        return located_plots(table, animals, given)
    except InputError as error:
        bare = not (table.has_shapes or coordinate_columns(table) or given.x or given.y or animals)
        if bare and (area_columns(table) or length_columns(table)):
            raise InputError(
                f"{error.with_flags} If the plots have no positions, give `--region-area` in place "
                "of `--region`.",
                error.choices,
            ) from None
        raise


def _refuse_exchanged(plots: Layer, region: Layer) -> None:
    if len(plots.shapes) == 1 and len(region.shapes) > 5:
        raise plots.table.error(
            f"there is one shape here and {len(region.shapes):,} in {region.name}. "
            "The plots and the region are probably the wrong way round."
        )
