"""Each table with what it was taken for, and each column with its use, its unit and its first values."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial
from html import escape

from dashboard.state.analysis import Analysis
from dashboard.state.columns import Understood, settings_for
from dashboard.state.decisions import Decisions
from dashboard.state.roles import NONE
from dashboard.views import preview
from dashboard.views.messages import Wording
from dashboard.widgets.live_form import Markup
from estimators.analysis.recipe import file_options
from estimators.core.choices import AREA_UNITS, LENGTH_UNITS, unit_name
from estimators.core.errors import counted, listing
from estimators.io.problems import by_row

_MOST_COLUMNS, _MOST_TABLES = 60, 40
_FEW_COLUMNS = 10
"""Of more, those in use or in doubt come first."""


@dataclass(frozen=True, eq=False)
class Tables:
    """Its HTML reads every column, so it is made away from the page."""

    analysis: Analysis
    decisions: Decisions
    messages: Sequence[str]
    """Errors and warnings, which may name rows."""
    doubted: Collection[str]
    """The columns that some choice is about."""
    markup: Markup

    def html(self, tables: Sequence[Understood]) -> str:
        return "".join(map(self._table, tables[:_MOST_TABLES]))

    def _table(self, found: Understood) -> str:
        table, kind = found.table, self.analysis.kind
        roles = {"": "Not used"} | {option.name: option.label for option in file_options(kind)}
        menu = self.markup.select(
            f"Use of {table.name}",
            roles.items(),
            found.role or "",
            partial(self._cast, found, roles),
        )
        shapes = ("points", "lines", "polygons", "")[table.dimension]
        crs = table.frame.crs if table.has_shapes else None
        about = counted(table.rows_read, "row") + (f" of {shapes}" if shapes else "")
        about += f", in {crs.name}" if crs and crs.name != "unknown" else ""
        html = (
            f'<div class="row"><h3>{escape(table.name)}</h3><span class="quiet">{escape(about)}</span>'
            f'<label class="push">Taken as {menu}</label></div>'
        )
        if found.role and table.columns:
            html += self._columns(found) + self._rows(found)
        elif table.columns:
            html += f'<p class="quiet small">Columns: {escape(listing(table.columns, 12))}.</p>'
        return f'<div class="table">{html}</div>'

    def _columns(self, found: Understood) -> str:
        columns = found.table.columns
        if len(columns) > _FEW_COLUMNS:
            columns = sorted(columns, key=lambda c: not (found.uses_of(c) or c in self.doubted))
        shown = columns[:_MOST_COLUMNS]
        more = len(columns) - len(shown)
        return (
            '<table class="ruled columns-read"><thead><tr><th>Column</th><th>Used as</th><th>Unit</th>'
            f"<th>First values</th></tr></thead><tbody>{''.join(self._column(found, c) for c in shown)}"
            "</tbody></table>"
        ) + (f'<p class="quiet small">{more:,} more are not used.</p>' if more else "")

    def _column(self, found: Understood, column: str) -> str:
        uses = found.uses_of(column)
        is_doubted = column in self.doubted and not uses
        use, nothing = next(iter(uses), ""), "In doubt" if is_doubted else "Not used"
        labels = {"": nothing} | {name: found.labels[name] for name in (*found.offered, *uses)}
        if uses:
            labels[use] = ", ".join(found.labels[each] for each in uses)
        if found.offered:
            name = f"Use of {column} in {found.table.name}"
            cell = self.markup.select(name, labels.items(), use, partial(self._use, found, column))
        else:
            cell = escape(labels[use])
        look = "used" if uses else "doubted" if is_doubted else ""
        return (
            f'<tr class="{look}"><th scope="row">{escape(column[:60])}</th><td>{cell}</td>'
            f"<td>{self._unit(found, column)}</td><td>{preview.first_values(found.table, column)}</td></tr>"
        )

    def _unit(self, found: Understood, column: str) -> str:
        unit = found.unit_of(column)
        use = next((use for use in found.uses_of(column) if use in found.units), None)
        if use is None:
            return escape(unit_name(unit))
        usual = AREA_UNITS if use == "area" else LENGTH_UNITS
        names = {"": "Automatic" if unit else "Unnamed"}
        names |= {each: unit_name(each) for each in (*usual, unit) if each}

        def set_unit(picked: str) -> None:
            label = f"{column} in {unit_name(picked) or 'its own unit'}"
            self.decisions.make(label, {f"{use}_unit": picked or None})

        name = f"Unit of {column} in {found.table.name}"
        return self.markup.select(name, names.items(), unit, set_unit)

    def _rows(self, found: Understood) -> str:
        set_aside = found.account.set_aside if found.account else found.table.set_aside
        rows = found.table.frame.index
        problems = [
            each for each in by_row(found.table, self.messages, set_aside) if each.row in rows
        ]
        if not problems:
            return ""
        uses = {column: found.labels[use] for use, names in found.uses.items() for column in names}
        return preview.rows_html(found.table, uses, problems, Wording(self.analysis.kind.options))

    def _cast(self, found: Understood, labels: dict[str, str], role: str) -> None:
        """Two tables that change places do so in one step."""
        name, settings = found.table.name, {}
        if found.role and found.role != role:
            displaced = self.analysis.roles.tables().get(role)
            settings[found.role] = displaced.name if displaced else NONE
        if role:
            settings[role] = name
        self.decisions.make(f"{name}: {labels[role].lower()}", settings)

    def _use(self, found: Understood, column: str, use: str) -> None:
        label = found.labels[use].lower() if use else "not used"
        self.decisions.make(f"{column}: {label}", settings_for(self.analysis, found, column, use))
