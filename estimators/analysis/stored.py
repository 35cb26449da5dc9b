"""The analysis file: a recipe as TOML."""

import datetime
import os
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from numbers import Real
from pathlib import Path
from typing import Any

import tomli_w

from estimators import kinds
from estimators.analysis import recipe as rc
from estimators.analysis.options import HEADING
from estimators.analysis.outline import ROLE, Outline
from estimators.analysis.recipe import Entry, Recipe
from estimators.cases import catalogue
from estimators.core.errors import InputError, listing
from estimators.core.options import CORRECTIONS
from estimators.io import sources
from estimators.io.formats.text import decoded

FORMAT = 1
NAME = "analysis.toml"
_KEYS = (
    "format",
    "kind",
    *(option.name for option in HEADING),
    "by",
    "files",
    "settings",
    "example",
    "case",
    "outline",
    "drawn",
    "surveys",
    "sha256",
    "result",
)


def parsed(content: bytes, name: str) -> Recipe:
    try:
        described = tomllib.loads(decoded(content, name)[0])
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = " Write paths with / in place of \\." if b"\\" in content else ""
        raise InputError(f"{name} is not an analysis file in TOML: {error}.{hint}") from None
    with _within(name):
        if "format" not in described:
            raise InputError(f"an analysis file starts with the line `format = {FORMAT}`.")
        recipe = from_mapping(described)
        with_files(recipe, _require_a_path)
    return recipe


def from_mapping(described: Mapping[str, Any]) -> Recipe:
    if (stated := str(described.get("format", FORMAT))) != str(FORMAT):
        raise InputError(
            f"the format is {stated}, and this wildtally reads format {FORMAT}. Install a later one."
        )
    rc.require_known(described, _KEYS, "in an analysis")
    if (name := str(described.get("kind")).strip().lower()) not in kinds.KINDS:
        raise InputError(f"`kind` must be one of {listing(kinds.KINDS)}, not {name!r}.")
    kind = kinds.KINDS[name]
    shared = _entry(described, kind, "")
    recipe = Recipe(
        kind,
        shared.files,
        shared.settings,
        shared.example if "example" in described else None,
        {name: str(shape) for name, shape in _typed(described, "drawn", Mapping, {}).items()},
        _typed(described, "by", str, None),
        _entries(_typed(described, "surveys", list | tuple, []), kind),
        checksums=_typed(described, "sha256", Mapping, {}),
        saved=_typed(described, "result", Mapping, {}),
        case=_typed(described, "case", str, None),
        outline=_outline(_typed(described, "outline", Mapping, None)),
    ).headed(**{option.name: described.get(option.name) for option in HEADING})
    if recipe.outline and (
        recipe.source != "upload"
        or ROLE not in (option.name for option in kind.files)
        or any(ROLE in entry.files for entry in (shared, *recipe.surveys))
    ):
        raise InputError(
            "`outline` stands in for the region's file, of your own plots or transects."
        )
    if recipe.case and (
        catalogue.named(recipe.case).kind != kind.name
        or recipe.has_many
        or recipe.example is not None
        or {option.name for option in (*kind.files, *kind.reading)}
        & {*recipe.files, *recipe.settings}
    ):
        raise InputError(
            f"the case {recipe.case} has its own kind and files, and its own way to read them."
        )
    if recipe.by and (recipe.surveys or recipe.example is not None):
        raise InputError("`by` splits one file, so it cannot go with `surveys` or `example`.")
    for entry in recipe.surveys:
        borrowed = set(kind.files_of_one_survey) & set(shared.files) - set(entry.files)
        if borrowed and kind.files[0].name in entry.files:
            raise InputError(
                f"survey {entry.name} has its own {kind.files[0].name}, so it needs its own {min(borrowed)}."
            )
    for entry in (shared, *recipe.surveys):
        if (
            entry.example
            if recipe.example is None
            else {o.name for o in kind.files} & {*entry.files}
        ):
            raise InputError("give either `files` or a simulated `example`, not both.")
    return recipe


def to_mapping(recipe: Recipe) -> dict[str, Any]:
    """Files that have been read go by their tables' names."""

    def sections(part: Recipe | Entry) -> dict[str, Any]:
        named = {role: getattr(file, "name", file) for role, file in part.files.items()}
        return {
            "files": named,
            "settings": dict(part.settings),
            "example": dict(part.example or {}),
        }

    def filled(described: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in described.items() if value}

    described = {
        "format": FORMAT,
        "kind": recipe.kind.name,
        **recipe.heading,
        "by": recipe.by,
        "case": recipe.case,
        **sections(recipe),
        "outline": recipe.outline
        and {name: value for name, value in asdict(recipe.outline).items() if value is not None},
        "drawn": dict(recipe.drawn),
        "surveys": [
            filled({"name": e.name, "time": e.time, **sections(e)}) for e in recipe.surveys
        ],
        "sha256": dict(recipe.checksums),
        "result": dict(recipe.saved),
    }
    return filled(described) | ({} if recipe.example is None else {"example": dict(recipe.example)})


def toml_bytes(recipe: Recipe, folder: Path | None = None) -> bytes:
    """Paths are made relative to the `folder` in which it will lie."""
    if folder:
        recipe = with_files(recipe, lambda file: _relative(file, folder))
    heading = "# A wildtally analysis. To repeat it: wildtally run THIS-FILE, or drop it on the dashboard.\n"
    return (heading + tomli_w.dumps(to_mapping(recipe))).encode()


def all_files(recipe: Recipe) -> list[Any]:
    return [
        *recipe.files.values(),
        *(file for entry in recipe.surveys for file in entry.files.values()),
    ]


def with_files(recipe: Recipe, change: Callable[[Any], Any]) -> Recipe:
    def changed(part: Any) -> Any:
        return replace(part, files={role: change(file) for role, file in part.files.items()})

    return replace(changed(recipe), surveys=tuple(map(changed, recipe.surveys)))


def _outline(described: Mapping[str, Any] | None) -> Outline | None:
    if described is None:
        return None
    rc.require_known(described, ("wkt", "crs", "drawn"), "in the outline")
    # A PROJ string could name files on a server.
    if (crs := _typed(described, "crs", str, None)) and not re.fullmatch(r"\w+:\w+", crs):
        raise InputError("the outline's `crs` must be a code such as EPSG:4326, or be left out.")
    return Outline(
        _typed(described, "wkt", str, ""),
        crs,
        _typed(described, "drawn", bool, True),
    )


def _entries(listed: Sequence[Any], kind: kinds.Kind) -> tuple[Entry, ...]:
    entries: dict[str, Entry] = {}
    for place, described in enumerate(listed, 1):
        if not isinstance(described, Mapping) or not str(described.get("name", "")).strip():
            raise InputError(f"survey {place} of the list needs a `name`.")
        name = str(described["name"]).strip()
        if name in entries:
            raise InputError(f"two surveys are named {name!r}. Rename one.")
        with _within(f"survey {name}"):
            rc.require_known(
                described, ("name", "time", "files", "settings", "example"), "in a survey"
            )
            entries[name] = _entry(described, kind, name)
    return tuple(entries.values())


def _entry(described: Mapping[str, Any], kind: kinds.Kind, name: str) -> Entry:
    """Without a name, it is what all the surveys share."""
    given = {
        role.replace("-", "_"): file
        for role, file in _typed(described, "files", Mapping, {}).items()
    }
    rc.require_known(given, (option.name for option in rc.file_options(kind)), "among the files")
    # Totals can be compared only by one method and at one level. Availability may differ by year.
    options = [
        o
        for o in rc.setting_options(kind)
        if not name or o in (*kind.reading, *kind.model, CORRECTIONS)
    ]
    time = _typed(described, "time", Real | datetime.date, None)
    if isinstance(time, Real) and not 0 <= float(time) < 3000:
        raise InputError(f"`time` must be a year or a date, not {time}.")
    return Entry(
        name,
        time,
        {role: file for role, file in given.items() if file is not None},
        rc.checked(_typed(described, "settings", Mapping, {}), options, "among these settings"),
        rc.checked(
            _typed(described, "example", Mapping, {}), rc.design_options(kind), "in the example"
        ),
    )


def _typed(described: Mapping[str, Any], name: str, expected: Any, default: Any) -> Any:
    if described.get(name) is None:
        return default
    if not isinstance(described[name], expected):
        forms = {
            "surveys": "a list, as in [[surveys]]",
            "drawn": "true or false" if expected is bool else "a table, as in [drawn]",
            "time": "a year or a date, without quotation marks",
        }
        form = forms.get(name, "text" if expected is str else f"a table, as in [{name}]")
        raise InputError(f"`{name}` must be {form}.")
    return described[name]


def _require_a_path(file: object) -> object:
    if not isinstance(file, str) or "\0" in file:
        raise InputError(f"a file must be named in quotation marks, not as {file!r}.")
    return file


def _relative(file: str, folder: Path) -> str:
    path, part = sources.split(file)
    try:
        path = Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve()))
    except ValueError:  # On another drive.
        path = path.absolute()
    return f"{path.as_posix()}:{part}" if part else path.as_posix()


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error.with_flags}") from None
