"""The files that a visitor has dropped, and the part that each layer plays."""

from collections.abc import Iterator, Mapping

import param

from dashboard.state.jobs import Job
from estimators.io.files import read_uploads
from estimators.io.table import Table

# The files of one drop arrive one by one, and half a shapefile is not worth an error.
_SETTLE_SECONDS = 0.3


class Uploads(param.Parameterized):
    tables = param.Dict({}, doc="Every readable table and layer, by name.")
    problem = param.String("", doc="What was wrong with the other files.")
    busy = param.Boolean(False)

    def __init__(self) -> None:
        super().__init__()
        self.job = Job(_SETTLE_SECONDS)

    def receive(self, files: Mapping[str, bytes | str]) -> None:
        # The browser's widget decodes files that it takes for text.
        contents = {n: c.encode() if isinstance(c, str) else c for n, c in files.items()}

        def read(_: object) -> Iterator[tuple[list[Table], list[str]]]:
            yield read_uploads(contents)

        self.busy = True
        self.job.start(read, self._show, self._finish)

    def _show(self, found: tuple[list[Table], list[str]]) -> None:
        tables, problems = found
        # Tables hold frames, which cannot be compared, so param would not see every change.
        with param.discard_events(self):
            self.tables = {table.name: table for table in tables}
        self.problem = " ".join(dict.fromkeys(problems))
        self.param.trigger("tables")

    def _finish(self, problem: str) -> None:
        self.param.update(busy=False, problem=problem or self.problem)
