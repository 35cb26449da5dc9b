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
        self._contents: dict[str, bytes] = {}
        self._replaced: set[str] = set()

    def receive(self, files: Mapping[str, bytes | str]) -> None:
        # The browser's widget decodes files that it takes for text.
        contents = {n: c.encode() if isinstance(c, str) else c for n, c in files.items()}
        # It also lists a file that is dropped again twice, but holds only the newer one.
        lost = [
            f"{name} was dropped twice, and removing one removes both. Drop it again."
            for name in sorted(self._replaced - set(contents))
        ]
        self._replaced = {
            name
            for name, content in contents.items()
            if name in self._replaced or self._contents.get(name, content) != content
        }
        self._contents = contents

        def read(_: object) -> Iterator[tuple[list[Table], list[str]]]:
            tables, problems = read_uploads(contents)
            yield tables, problems + lost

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
