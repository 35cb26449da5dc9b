"""Styles and the logo. The app loads nothing from another host."""

from functools import cache
from importlib.resources import files


@cache
def asset(name: str) -> str:
    return (files(__name__) / name).read_text(encoding="utf-8")
