"""The files that a visitor has dropped, as tables, and any saved analysis among them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import param

from dashboard.state.jobs import Job, queued
from estimators import kinds
from estimators.analysis import bundles
from estimators.analysis.recipe import Recipe
from estimators.core.errors import InputError
from estimators.io.files import read_uploads
from estimators.io.table import Table

# The files of one drop arrive one by one, and half a shapefile is not worth an error.
_SETTLE_SECONDS, _PATIENCE_SECONDS = 0.3, 3
Files = Mapping[str, bytes | str]


@dataclass(frozen=True, eq=False)
class _Read:
    tables: list[Table]
    problems: list[str]
    contents: Mapping[str, bytes]
    recipe: Recipe | None
    likeness: dict[str, int]


class Uploads(param.Parameterized):
    tables = param.Dict({}, doc="Every readable table and layer, by name.")
    problem = param.String("", doc="What was wrong with the other files.")
    busy = param.Boolean(False)

    def __init__(self) -> None:
        super().__init__()
        self.job = Job(_SETTLE_SECONDS)
        self.contents: Mapping[str, bytes] = {}
        """The data files, with a zipped analysis unpacked."""
        self.recipe: Recipe | None = None
        self.likeness: dict[str, int] = {}
        self.problems: Sequence[str] = ()
        self.files: dict[str, bytes] = {}
        """As they were dropped."""
        self.refused: dict[str, str] = {}
        """Why each of the others was not taken."""
        self._replaced: set[str] = set()
        self._closers: list[Callable[[], None]] = []

    def add(self, files: Files, refused: Mapping[str, str] | None = None) -> None:
        """A file takes the place of one with its name."""
        still = {name: why for name, why in self.refused.items() if name not in files}
        self.refused = still | dict(refused or {})
        kept = {name: content for name, content in self.files.items() if name not in self.refused}
        self._read(kept | _as_bytes(files), list(self.refused.values()))

    def remove(self, names: Collection[str]) -> None:
        self.files = {name: content for name, content in self.files.items() if name not in names}
        self.refused = {name: why for name, why in self.refused.items() if name not in names}
        self.add({})

    def receive(self, files: Files, refusals: Sequence[str] = ()) -> None:
        """All the files of a widget that lists them itself."""
        contents = _as_bytes(files)
        # It lists a file that is dropped again twice, but holds only the newer one.
        lost = [
            f"{name} was dropped twice, and removing one removes both. Drop it again."
            for name in sorted(self._replaced - set(contents))
        ]
        self._replaced = {
            name
            for name, content in contents.items()
            if name in self._replaced or self.files.get(name, content) != content
        }
        self._read(contents, [*refusals, *lost])

    def _read(self, contents: dict[str, bytes], problems: list[str]) -> None:
        self.files = contents
        with param.discard_events(self):
            self.busy = True
        self.param.trigger("busy")
        read = queued("upload", lambda: _read(contents, problems))
        patience = _PATIENCE_SECONDS if _lacks_a_part(contents) else 0
        self.job.start(
            lambda cancel: () if cancel.wait(patience) else read(cancel), self._show, self._finish
        )

    def hold(self, tables: list[Table]) -> None:
        """Tables from Python, in place of dropped files."""
        self._show(_Read(tables, [], {}, None, {}))

    def on_close(self, forget: Callable[[], None]) -> None:
        self._closers.append(forget)

    def close(self) -> None:
        """Let go of the files at once, and not when the garbage collector comes round."""
        self.job.cancel()
        self.contents, self.files, self.recipe = {}, {}, None
        self.tables.clear()
        for forget in self._closers:
            forget()

    def _show(self, read: _Read) -> None:
        tables, problems = read.tables, read.problems
        self.contents, self.recipe, self.likeness = read.contents, read.recipe, read.likeness
        # Tables hold frames, which cannot be compared, so param would not see every change.
        with param.discard_events(self):
            self.tables = {table.name: table for table in tables}
            self.problems = tuple(dict.fromkeys(problems))
            self.problem, self.busy = " ".join(self.problems), False
        self.param.trigger("tables", "problem", "busy")

    def _finish(self, problem: str) -> None:
        # The earlier tables must not pass for those of files that could not be read.
        if problem:
            self._show(_Read([], [problem], {}, None, {}))


def _as_bytes(files: Files) -> dict[str, bytes]:
    """The browser's widget decodes files that it takes for text."""
    return {name: each.encode() if isinstance(each, str) else each for name, each in files.items()}


def _lacks_a_part(names: Collection[str]) -> bool:
    parts, held = (".shp", ".shx", ".dbf"), {name.lower() for name in names}
    stems = {name[:-4] for name in held if name.endswith((*parts, ".prj", ".cpg"))}
    return any(stem + part not in held for stem in stems for part in parts)


def _read(contents: Mapping[str, bytes], problems: list[str]) -> _Read:
    try:
        recipe, data = bundles.among(contents)
    except InputError as error:
        # Guessed settings must not pass for those of an analysis that could not be opened.
        return _Read([], [error.with_flags, *problems], {}, None, {})
    tables, faults = read_uploads(data)
    recipe = recipe and bundles.with_tables(recipe, tables, faults)
    likeness = kinds.likeness(tables) if tables and not recipe else {}
    return _Read(tables, faults + problems, data, recipe, likeness)
