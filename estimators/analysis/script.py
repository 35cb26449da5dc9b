"""A recipe as the Python script that does the same."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pprint import pformat
from textwrap import fill, indent
from typing import Any

from estimators.analysis import stored
from estimators.analysis.options import (
    SUBAREA_COLUMN,
    SUBAREA_NAME,
    WHAT_IF,
    WHAT_IF_IN,
    WHAT_IF_UNIT,
)
from estimators.analysis.outline import ROLE
from estimators.analysis.recipe import Recipe, design_options
from estimators.core.options import Option

_WIDTH = 88


class _Variable(str):
    def __repr__(self) -> str:
        return str(self)


def script(recipe: Recipe) -> str:
    """Users' text appears only as string literals."""
    described = stored.to_mapping(replace(recipe, checksums={}, saved={}))
    start = "# Run this in the folder that holds the files.\n" if stored.all_files(recipe) else ""
    if recipe.has_many:
        dated = "import datetime\n\n" if "datetime." in repr(described) else ""
        argument = indent(pformat(described, width=_WIDTH, sort_dicts=False), "    ")
        return (
            f"{start}{dated}from estimators import analysis\n\n"
            f"programme = analysis.run(\n{argument}\n)\nprint(programme)\n"
        )
    kind, given = recipe.kind, {**recipe.settings, **described.get("files", {})}
    lines = []
    if outline := recipe.outline:
        given[ROLE] = _Variable(ROLE)
        start += "import geopandas as gpd\n\n"
        lines += [
            indent(fill(outline.caveat, _WIDTH - 2), "# "),
            f"{ROLE} = gpd.GeoSeries.from_wkt([{outline.wkt!r}], crs={outline.crs!r})",
        ]
    if recipe.case:
        survey = f"survey = cases.read({recipe.case!r})"
    elif recipe.example is None:
        survey = _call(f"survey = {kind.name}.read", [], given, (*kind.files, *kind.reading))
    else:
        survey = _call(f"survey = {kind.name}.example", [], recipe.example, design_options(kind))
    lines += [
        survey,
        _call(f"fit = {kind.name}.fit", ["survey"], given, kind.model),
        _call("estimate = fit.estimate", [], given, kind.interval),
        "print(estimate)",
    ]
    units = []
    if "subareas" in given:
        name = [f"name={given[SUBAREA_NAME.name]!r}"] if SUBAREA_NAME.name in given else []
        units.append(("estimate_in", [repr(given["subareas"]), *name]))
    if SUBAREA_COLUMN.name in given:
        units.append(("estimate_by", [repr(given[SUBAREA_COLUMN.name])]))
    if recipe.drawn:
        columns = {"name": list(recipe.drawn), "wkt": list(recipe.drawn.values())}
        start += "import pandas as pd\n\n"
        lines.append(f"drawn = pd.DataFrame({columns!r})")
        units.append(("estimate_in", ["drawn"]))
    for method, arguments in units:
        lines += [_call(f"units = fit.{method}", arguments, given, kind.for_parts), "print(units)"]
    lines += _what_if(recipe, given)
    imports = f"from estimators import {'cases, ' if recipe.case else ''}{kind.name}"
    return f"{start}{imports}\n\n" + "\n".join(lines) + "\n"


def _what_if(recipe: Recipe, given: Mapping[str, Any]) -> list[str]:
    changes, file, unit = (given.get(each.name) for each in (WHAT_IF, WHAT_IF_IN, WHAT_IF_UNIT))
    if not changes:
        return []
    lines, within = [], [repr(file)] if file else []
    if unit:
        if unit in recipe.drawn:
            within = ["drawn"]
        elif not file:
            name = [f"name={given[SUBAREA_NAME.name]!r}"] if SUBAREA_NAME.name in given else []
            within = [repr(given.get("subareas")), *name]
        lines = [_call("named = fit.estimate_in", within, given, recipe.kind.for_parts)]
        within = [f"named[named['name'] == {unit!r}][['name', 'geometry']]"]
    asked = _call("what_if = fit.what_if", [repr(changes), *within], given, recipe.kind.interval)
    return [*lines, asked, "print(what_if)"]


def _call(start: str, first: list[str], given: Mapping[str, Any], options: Iterable[Option]) -> str:
    arguments = first + [f"{o.name}={given[o.name]!r}" for o in options if o.name in given]
    line = f"{start}({', '.join(arguments)})"
    if len(line) <= _WIDTH:
        return line
    return f"{start}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
