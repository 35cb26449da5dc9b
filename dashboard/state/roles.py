"""Which uploaded table plays which part in one kind of survey."""

from dashboard.state.settings import Settings
from dashboard.state.uploads import Uploads
from estimators.analysis.options import SUBAREAS
from estimators.analysis.recipe import file_options
from estimators.contract.kind import Kind
from estimators.io.names import key
from estimators.io.rival_layers import with_rivals
from estimators.io.table import Table

NONE = "none"
"""A role's value if no table is to be guessed for it."""
_UNIT_WORDS = ("subarea", "management", "gmu", "wmu", "units", "zones")


class Roles:
    def __init__(self, kind: Kind, uploads: Uploads) -> None:
        self._kind, self._uploads = kind, uploads
        self.chosen = Settings.from_options(file_options(kind))
        self._last: tuple[object, dict[str, Table | None]] = None, {}

    def tables(self) -> dict[str, Table | None]:
        """The table for each role: the one that was chosen, or else the likeliest."""
        asked = (*self._uploads.tables.values(), *self.chosen.values().values())
        if self._last[0] != asked:
            self._last = asked, self._assigned()
        return self._last[1]

    def table_for(self, role: str) -> Table | None:
        """The one that holds a role's columns."""
        tables = self.tables()
        return tables[role] or tables.get(self._kind.stand_ins.get(role, ""))

    def forget_what_is_gone(self) -> None:
        known = (*self._uploads.tables, NONE) if self._uploads.tables else ()
        gone = [role for role, name in self.chosen.values().items() if name not in known]
        self.chosen.param.update(dict.fromkeys(gone))

    def _assigned(self) -> dict[str, Table | None]:
        uploaded: dict[str, Table] = self._uploads.tables
        names = self.chosen.values()
        found = {role: uploaded.get(name) for role, name in names.items()}
        if names[SUBAREAS.name] is None:
            found[SUBAREAS.name] = self._likely_units(
                [t for t in uploaded.values() if t not in found.values()]
            )
        chosen = {file.name: found[file.name] for file in self._kind.files}
        others = [
            table
            for role, table in found.items()
            if role not in chosen and table not in chosen.values()
        ]
        guessed = self._kind.assign([t for t in uploaded.values() if t not in others], chosen)
        unused = [t for t in uploaded.values() if t not in (*others, *guessed.values())]
        return found | {
            role: with_rivals(table, role, unused) if table and names[role] is None else table
            for role, table in guessed.items()
            if names[role] != NONE
        }

    def _likely_units(self, free: list[Table]) -> Table | None:
        """Polygons that are named as such, if the survey can do without them."""
        for table in free:
            named = any(word in key(table.name.rpartition(":")[2]) for word in _UNIT_WORDS)
            if named and table.dimension == 2 and len(table.frame) <= 100:
                blank = dict.fromkeys(file.name for file in self._kind.files)
                everything = list(self._uploads.tables.values())
                filled = (
                    {
                        role
                        for role, assigned in self._kind.assign(tables, blank).items()
                        if assigned
                    }
                    for tables in (everything, [t for t in everything if t is not table])
                )
                required = self._kind.files[: self._kind.required_files]
                needed = {"region", *(file.name for file in required)}
                if not (next(filled) - next(filled)) & needed:
                    return table
        return None
