"""`help()` is enough: every parameter, what is returned, an example, and every key of `details`."""

import importlib
import inspect
import re

import pytest

from estimators import grid, plots, transects
from estimators.kinds import KINDS
from tests.fits import small_fit
from tests.surveys import ROOT
from tests.test_structure import PUBLIC

FOR_NOTEBOOKS = (
    "dashboard.notebook.Dashboard",
    "dashboard.views.survey_map.SurveyMap",
    "dashboard.views.residuals.Residuals",
    "dashboard.views.coverage.Coverage",
)


def public_callables():
    for module in map(importlib.import_module, PUBLIC):
        for name in module.__all__:
            yield f"{module.__name__}.{name}", (found := getattr(module, name))
            for member, method in (
                inspect.getmembers(found, inspect.isroutine) if inspect.isclass(found) else ()
            ):
                ours = getattr(method, "__module__", None) or ""
                abstract = getattr(method, "__isabstractmethod__", False)
                if member[0] != "_" and ours.startswith("estimators") and not abstract:
                    yield f"{module.__name__}.{name}.{member}", method
    for name in FOR_NOTEBOOKS:
        module, _, last = name.rpartition(".")
        yield name, getattr(importlib.import_module(module), last)


def test_every_public_function_documents_its_parameters_its_result_and_an_example():
    lacking = []
    for name, function in public_callables():
        text = inspect.cleandoc(function.__doc__ or "")
        listed = text.partition("Parameters\n----------\n")[2]
        headings = " ".join(re.findall(r"^\w.*", listed.partition("\n\n")[0], re.MULTILINE))
        made_by_us = name.endswith(("Fit", "Study", "estimators.Survey"))
        for parameter in () if made_by_us else inspect.signature(function).parameters.values():
            hidden = parameter.name in ("self", "cls") or parameter.name[0] == "_"
            named = re.search(rf"\b{parameter.name}\b", headings)
            if not (hidden or named or (parameter.kind is parameter.VAR_KEYWORD and headings)):
                lacking.append((name, parameter.name))
        if not inspect.isclass(function) and "\nReturns\n" not in text:
            lacking.append((name, "Returns"))
        if ">>> " not in text:
            lacking.append((name, "Examples"))
    assert lacking == []


def test_read_and_example_list_the_settings_that_they_pass_on():
    for name, kind in KINDS.items():
        package = importlib.import_module(f"estimators.{name}")
        for function, options in ((package.read, kind.reading), (package.example, kind.design)):
            assert all(f"\n{option.name}, default " in function.__doc__ for option in options)


def keys_of(details, named_by_the_user=("covariates", "coefficients", "posterior")):
    for key, value in details.items():
        yield key
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, dict) and key in named_by_the_user:
                yield from (name for each in inner.values() for name in each)
            elif isinstance(inner, dict) and key != "parameters":
                yield from keys_of(inner)


def fits_with_every_key(kind):
    fit = small_fit(kind)
    yield fit
    if kind == "plots":
        photos = fit.survey.plots
        yield plots.fit(
            plots.Survey(photos.assign(z=photos.centroid.x), fit.survey.region, "count"),
            covariates="z",
        )
    if kind == "grid":
        yield grid.fit(grid.Survey(fit.survey.sites[["count", "geometry"]]), detection=0.8)
    if kind == "transects":
        yield transects.fit(fit.survey, 6, "hazard-rate", mesh_nodes=30)


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_of_details_is_in_the_help_and_none_there_is_stale(kind):
    documented = importlib.import_module(f"estimators.{kind}.details").KEYS
    text, found = small_fit(kind).estimate.__doc__, set()
    for fit in fits_with_every_key(kind):
        for estimate in (fit.estimate(method=method) for method in fit.methods):
            details = estimate.details | fit._slow_details(estimate)
            found |= details.keys()
            assert [
                key
                for key in keys_of(details)
                if f"\n{key}\n" not in text and f"`{key}`" not in text
            ] == []
    assert found == documented.keys()


def test_the_manual_has_the_same_keys():
    page = (ROOT / "docs/details.md").read_text("utf-8")
    for kind in KINDS:
        documented = importlib.import_module(f"estimators.{kind}.details").KEYS
        assert "".join(f"| `{key}` | {about} |\n" for key, about in documented.items()) in page
