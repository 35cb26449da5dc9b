"""How a table is read goes with that table. A corrected copy, with its name and columns, keeps it."""

from dashboard.state.roles import NONE, Roles
from dashboard.state.settings import Settings
from estimators.analysis.options import SUBAREA_COLUMN, SUBAREA_NAME, SUBAREAS
from estimators.contract.kind import Kind


class TablesRead:
    """The name and columns of each role's table, as the settings for reading last knew them."""

    def __init__(self, kind: Kind, roles: Roles, reading: Settings, units: Settings) -> None:
        self._kind, self._roles, self._reading, self._units = kind, roles, reading, units
        self._first_role = kind.files[0].name
        self.accept()

    @property
    def first_name(self) -> str | None:
        """That of the survey's main table."""
        known = self._known[self._first_role]
        return known[0] if known else None

    def accept(self) -> None:
        """Take the present settings as right for the present tables."""
        tables = {role: self._roles.table_for(role) for role in self._roles.chosen.options}
        self._known = {
            role: (table.name, table.columns) if table else None for role, table in tables.items()
        }

    def follow(self, by: str | None) -> str | None:
        """Reset what was set for other tables, and give the survey column `by` if it still applies."""
        before = self._known
        self.accept()
        if before == self._known:
            return by
        replaced = {role for role in before if before[role] not in (None, self._known[role])}
        self._reset_settings(replaced)
        ignored = str(self._reading.ignore or "").split(",")
        kept = [name for name in ignored if any(self._has(role, name) for role in before)]
        self._reading.ignore = ",".join(kept) or None
        split = (self._first_role, *self._kind.files_of_one_survey)
        applies = by and self._first_role not in replaced and any(self._has(r, by) for r in split)
        return by if applies else None

    def _reset_settings(self, replaced: set[str]) -> None:
        sources = {SUBAREA_NAME: SUBAREAS.name, SUBAREA_COLUMN: self._first_role}
        for group in (self._reading, self._units):
            for name, option in group.options.items():
                owner = group.options.get(name.removesuffix("_unit"), option)
                role = (
                    owner.columns_of
                    or owner.or_column_of
                    or sources.get(option)
                    or self._first_role
                )
                value, is_column = getattr(group, name), option.columns_of or option in sources
                is_lost = (
                    is_column
                    and value not in (None, NONE)
                    and not self._has(role, value, option.joiner)
                )
                if role in replaced or is_lost:
                    setattr(group, name, option.default)

    def _has(self, role: str, columns: str, joiner: str = "") -> bool:
        table = self._roles.table_for(role)
        parts = columns.split(joiner) if joiner else [columns]
        return bool(table and (columns in table.columns or all(table.matching([p]) for p in parts)))
