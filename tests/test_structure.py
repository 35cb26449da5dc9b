"""Imports point one way, and the public surface is the one that the manual lists."""

import ast
import importlib
import subprocess
import sys

import pytest

from estimators.kinds import KINDS
from tests.surveys import ROOT

FOUNDATIONS = {"spatial", "inference", "io"}
FRONT_END = {"panel", "bokeh", "holoviews", "geoviews", "param", "dashboard"}
PUBLIC = [
    "estimators",
    *(f"estimators.{name}" for name in (*KINDS, "analysis", "cases", "planning", "simulation")),
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_point_one_way():
    for path in (ROOT / "estimators").rglob("*.py"):
        own = path.relative_to(ROOT).parts[1]
        above = {*KINDS, "analysis", "planning"} - {own}
        if own == "lessons":
            above = set()
        if own in FOUNDATIONS:
            above.add("simulation")
        for package, *inner in imports(path):
            assert package not in FRONT_END, path
            assert not (package == "estimators" and above & set(inner[:1])), (path, inner)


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
