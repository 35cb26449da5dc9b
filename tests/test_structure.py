"""Imports point one way, and the public surface is the one that the manual lists."""

import ast
import importlib
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from estimators.kinds import KINDS
from tests.surveys import ROOT

LAYERS = [
    {"lessons"},
    {"analysis", "planning"},
    {"cases"},
    {"kinds"},
    set(KINDS),
    {"contract"},
    {"simulation"},
    {"detection"},
    {"fields"},
    {"covariates"},
    {"inference"},
    {"io"},
    {"spatial"},
    {"core"},
]
"""A package imports only those on later lines."""
FRONT_END = {"panel", "bokeh", "holoviews", "geoviews", "param", "dashboard"}
PUBLIC = [
    "dashboard.charts",
    "estimators",
    *(f"estimators.{name}" for name in (*KINDS, "analysis", "cases", "planning", "simulation")),
]


TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for package in ("estimators", "dashboard")
    for path in (ROOT / package).rglob("*.py")
}


def imports(module):
    """Also those inside functions, and those for types alone."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_down():
    depth = {package: place for place, layer in enumerate(LAYERS) for package in layer}
    for module in filter(lambda name: name.startswith("estimators"), TREES):
        package = module.split(".")[1]
        for top, other, *_ in (f"{name}.".split(".") for name in imports(module)):
            assert top not in FRONT_END, module
            if top == "estimators" and other != package:
                assert depth[other] > depth[package], (module, other)


def test_no_files_import_each_other_in_a_circle():
    def files(module):
        return {name if name in TREES else name.rpartition(".")[0] for name in imports(module)}

    graph = {module: files(module) & TREES.keys() for module in TREES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(TREES)


def test_every_kind_has_the_same_entries():
    entries = [
        {path.name for path in (ROOT / "estimators" / kind).glob("[a-z]*")} for kind in KINDS
    ]
    assert all(each == entries[0] for each in entries)


def test_the_dashboard_uses_no_private_member_of_a_fit_or_a_survey():
    private = {
        name
        for kind in KINDS
        for module in [importlib.import_module(f"estimators.{kind}")]
        for name in (*dir(module.Fit), *dir(module.Survey), "_fitted", "_data")
        if name.startswith("_") and not name.startswith("__")
    }
    for module in filter(lambda name: name.startswith("dashboard"), TREES):
        for node in ast.walk(TREES[module]):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
                assert node.attr not in private, (module, ast.unparse(node))


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_loads_and_is_in_the_manual(name):
    module, manual = (
        importlib.import_module(name),
        (ROOT / "docs/api.md").read_text(encoding="utf-8"),
    )
    for public in module.__all__:
        assert getattr(module, public).__doc__
        assert f"`{name.rpartition('.')[2]}.{public}" in manual


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], "numpy"),
        (["simulate", "plots-1", "--replicates", "1", "--workers", "1"], "panel"),
    ],
)
def test_a_command_loads_only_what_it_needs(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "dashboard", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert unwanted not in {line.rpartition("|")[2].strip() for line in log.splitlines()}
