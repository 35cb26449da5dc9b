"""The files that an analysis gives. Each is made when it is asked for."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from functools import cache, partial

import geopandas as gpd
import pandas as pd

from estimators.analysis.options import WHAT_IF
from estimators.analysis.programme import Programme
from estimators.analysis.single import Outcome
from estimators.analysis.what_if import what_if_tables
from estimators.contract.survey import plane_of
from estimators.core.corrections import as_text
from estimators.core.figures import Figure, density_of_row
from estimators.core.results import (
    Estimate,
    corrections_sentence,
    has_total,
    is_occupancy,
    median_sentence,
)
from estimators.io.output import export

Files = dict[str, Callable[[], bytes]]

_TABLES = (
    *("estimate", "predictions", "residuals", "subareas"),
    *("knots", "next-sites", "mesh", "posterior"),
    *("years", "responses", "variation", "density-models"),
    *("models", "estimates", "trend", "changes", "parts"),
    *("what-if", "what-if-map"),
)
NAMES = (
    "estimate.json",
    "estimates.json",
    "layers.gpkg",
    "density.tif",
    "occupancy.tif",
    *(f"{t}.csv" for t in _TABLES),
)
"""The files that one run gives and another may not."""
_PIXELS = 512
_FIGURES = ("total", "se", "lower", "upper")


def survey_files(outcome: Outcome) -> Files:
    """Tables as CSV and in one workbook; layers and the density map in the user's own coordinates."""
    fit, kind, estimate = outcome.fit, outcome.recipe.kind, outcome.estimate
    plane, kind_tables = plane_of(fit.survey), kind.pictures.tables(fit, outcome.whole)
    tables = {"estimate": _totals(outcome), **kind_tables}
    if outcome.subareas is not None:
        tables["subareas"] = outcome.subareas
    if estimate.models:
        tables["models"] = _models(estimate)
    if outcome.what_if:
        tables |= what_if_tables(outcome.what_if)

    @cache
    def placed(name: str) -> pd.DataFrame:
        table = tables[name].reset_index(names="row") if name in kind_tables else tables[name]
        if _has_shapes(table):
            return export.in_source_system(table, plane)
        return pd.DataFrame(table).drop(columns="geometry", errors="ignore")

    def layers() -> bytes:
        shaped = {name: placed(name) for name, table in tables.items() if _has_shapes(table)}
        if (region := fit.survey.region) is not None:
            shaped["region"] = export.in_source_system(region.to_frame("geometry"), plane)
        return export.geopackage_bytes(shaped)

    files: Files = {
        "estimate.json": lambda: export.json_bytes(outcome.to_dict()),
        **{f"{name}.csv": partial(lambda n: export.csv_bytes(placed(n)), name) for name in tables},
        "results.xlsx": lambda: export.xlsx_bytes(
            {"estimate": tables["estimate"], "remarks": _remarks({"": estimate})}
            | {name: placed(name) for name in tables}
        ),
    }
    if _is_placed(outcome):
        files["layers.gpkg"] = layers
    crs = plane.source_crs if plane.reprojected else None
    if surface := kind.pictures.surface(fit, outcome.whole):
        mapped = _mapped(estimate)
        files[f"{mapped}.tif"] = lambda: export.geotiff_bytes(
            surface(_PIXELS, crs), estimate.noun, mapped
        )
    return files


def names_for(outcome: Outcome) -> list[str]:
    """The chief of those files, found without making any table."""
    fit = outcome.fit
    present = {
        "predictions.csv": hasattr(fit, "predictions"),
        "what-if.csv": WHAT_IF.name in outcome.recipe.settings,
        "models.csv": bool(outcome.whole.models),
        "layers.gpkg": _is_placed(outcome),
        f"{_mapped(outcome.whole)}.tif": outcome.recipe.kind.pictures.surface(fit, outcome.whole)
        is not None,
    }
    return ["results.xlsx", "estimate.csv", "residuals.csv", *filter(present.get, present)]


def programme_files(programme: Programme) -> Files:
    result = programme.to_dict()
    parts = [
        {"survey": n, **part} for n, each in programme.estimates.items() for part in each.parts
    ]
    tables = {
        "estimates": programme.table(),
        "trend": pd.DataFrame([result["trend"]] if programme.trend else []),
        "changes": pd.DataFrame(result["changes"]),
        "parts": pd.DataFrame(parts),
    }
    tables = {name: table for name, table in tables.items() if len(table)}
    remarks = _remarks(programme.estimates, map(str, programme.checks()))
    return {
        "estimates.json": partial(export.json_bytes, result),
        **{f"{name}.csv": partial(export.csv_bytes, table) for name, table in tables.items()},
        "results.xlsx": partial(export.xlsx_bytes, {**tables, "remarks": remarks}),
    }


def _is_placed(outcome: Outcome) -> bool:
    """A grid may have positions though its sites have none."""
    fit, pictures = outcome.fit, outcome.recipe.kind.pictures
    return fit.survey.region is not None or pictures.surface(fit, outcome.whole) is not None


def _mapped(estimate: Estimate) -> str:
    return "occupancy" if is_occupancy(estimate) else "density"


def _totals(outcome: Outcome) -> pd.DataFrame:
    """The warnings and corrections go with the total, since a table is passed on without its report."""
    whole, estimate = outcome.whole, outcome.estimate
    common = {"level": whole.level, "method": whole.method}
    parts = whole.parts if outcome.subareas is None else whole.parts + estimate.parts
    rows = [
        {
            "name": "Total" if has_total(whole) else "Overall",
            **{figure: getattr(whole, figure) for figure in _FIGURES},
            **common,
            "warnings": " ".join(map(str, estimate.warnings)),
        },
        *(
            {
                **{key: part[key] for key in ("name", *_FIGURES)},
                **common,
                "warnings": part.get("warning"),
            }
            for part in parts
        ),
    ]
    if has_total(whole):
        check = f"Cross-check: {outcome.recipe.kind.design_based}"
        rows.append(
            {"name": check, **asdict(whole.design_based), **common, "method": "design-based"}
        )
    table = pd.DataFrame(rows).assign(corrections=as_text(whole.corrections), noun=whole.noun)
    table = table.join(pd.DataFrame([_further_figures(whole)]))
    if whole.density is None:
        return table
    return table.join(pd.DataFrame(map(_columns, [whole.density, *map(density_of_row, parts)])))


def _further_figures(whole: Estimate) -> dict[str, float | str]:
    """For the first row: the posterior's median and mean, and the share and area that are occupied."""
    middles = ("median", "mean") if median_sentence(whole) else ()
    return {f"posterior_{name}": whole.details[name] for name in middles} | {
        name if key == "estimate" else f"{name}_{key}": value
        for name in (("share", "area") if is_occupancy(whole) else ())
        for key, value in (whole.details["occupancy"][name] or {}).items()
        if value != ""
    }


def _models(estimate: Estimate) -> pd.DataFrame:
    return pd.DataFrame(
        {key: value for key, value in model.items() if key not in ("settings", "density")}
        | _columns(density_of_row(model))
        for model in estimate.models
    )


def _columns(density: Figure | None) -> dict[str, float | str]:
    return density.columns() if density else {}


def _remarks(estimates: Mapping[str, Estimate], warnings: Iterable[str] = ()) -> pd.DataFrame:
    rows = [("", "warning", warning) for warning in warnings] + [
        (name, kind, str(remark))
        for name, each in estimates.items()
        for kind, remarks in (
            ("warning", each.warnings),
            ("input", each.inputs),
            ("note", (corrections_sentence(each), *each.notes)),
        )
        for remark in filter(None, remarks)
    ]
    table = pd.DataFrame(rows, columns=["survey", "kind", "remark"])
    return table if any(estimates) else table.drop(columns="survey")


def _has_shapes(table: pd.DataFrame) -> bool:
    return isinstance(table, gpd.GeoDataFrame) and bool(table.geometry.notna().any())
