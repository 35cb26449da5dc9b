"""An analysis together with its data: beside it on disk, in a zip, or among uploads."""

import posixpath
from collections.abc import Mapping, Sequence
from pathlib import Path

from estimators.analysis.recipe import Recipe
from estimators.analysis.stored import NAME, all_files, parsed, toml_bytes, with_files
from estimators.core.errors import InputError, listing
from estimators.io import files, limits, sources
from estimators.io.formats import archives
from estimators.io.table import Table

_SUFFIXES = (".toml", *files.SUFFIXES, *files.COMPANIONS)


def open_analysis(path: Path) -> Recipe:
    """From a TOML file, whose paths are relative to it, or from a zip that holds one."""
    try:
        limits.require_size(path.name, path.stat().st_size)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({error.strerror}).") from None
    if path.suffix.lower() != ".zip":
        return with_files(parsed(content, path.name), lambda name: str(path.parent / name))
    recipe, data = among({path.name: content})
    if recipe is None:
        raise InputError(f"{path.name} holds no analysis file, such as {NAME}.")
    return with_tables(recipe, *files.read_uploads(data))


def among(uploads: Mapping[str, bytes]) -> tuple[Recipe | None, dict[str, bytes]]:
    """The analysis among some files, if there is one, and the data. A zip that holds it is opened."""
    contents = dict(uploads)
    for name, content in uploads.items():
        if name.lower().endswith(".zip") and (found := _inside(content, name, ".toml")):
            folder = posixpath.dirname(min(found, key=len))
            del contents[name]
            for path, member in _inside(content, name, *_SUFFIXES).items():
                contents[path.removeprefix(f"{folder}/")] = member
    found = {name: contents.pop(name) for name in list(contents) if name.lower().endswith(".toml")}
    if len(found) > 1:
        raise InputError(f"{listing(found)} are each an analysis. Open one at a time.")
    return next((parsed(content, name) for name, content in found.items()), None), contents


def bundle_bytes(recipe: Recipe, uploads: Mapping[str, bytes]) -> bytes:
    """The analysis, zipped with those of the uploads that it uses."""
    used = {
        posixpath.join(posixpath.dirname(sources.split_name(table.name)[0]), name)
        for table in all_files(recipe)
        for name in table.checksums
    }
    stored = {
        posixpath.join(posixpath.dirname(path), files.safe_name(posixpath.basename(path))): content
        for path, content in uploads.items()
    }
    data = {path: content for path, content in stored.items() if path in used}
    limits.require_size("The analysis with its data", sum(map(len, data.values())))
    return archives.zipped({NAME: toml_bytes(recipe), **data})


def with_tables(recipe: Recipe, tables: Sequence[Table], problems: Sequence[str]) -> Recipe:
    """Each file is looked for among these tables, and never on disk."""
    by_file: dict[str, list[Table]] = {}
    for table in tables:
        by_file.setdefault(sources.split_name(table.name)[0], []).append(table)
    wanted = {_normal(sources.split_name(name)[0]) for name in all_files(recipe)}

    def find(name: str) -> sources.Held:
        path, part = sources.split_name(name)
        base = files.safe_name(posixpath.basename(path := _normal(path)))
        # A browser gives no folders, so 2019/plots.csv and 2020/plots.csv would be one file.
        alone = sum(files.safe_name(posixpath.basename(other)) == base for other in wanted) == 1
        if found := by_file.get(path) or (alone and by_file.get(base)):
            return sources.Held(base, tuple(found), part)
        remedy = (
            "Add it."
            if alone
            else "Several of its files have that name, so zip them with their folders."
        )
        fault = next((problem for problem in problems if base in problem), None)
        return sources.Held(
            base,
            (),
            part,
            fault or f"The analysis needs {path}, which is not among its files. {remedy}",
        )

    return with_files(recipe, find)


def _inside(content: bytes, name: str, *suffixes: str) -> dict[str, bytes]:
    try:
        return archives.members(content, name, lambda path: path.lower().endswith(suffixes))
    except InputError:
        # The reader of the data will say what is wrong with it.
        if suffixes == (".toml",):
            return {}
        raise


def _normal(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/"))
