"""The head of the panel: the files that are held, and in a line each what was made of them."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from html import escape

from dashboard.state.columns import Understood
from dashboard.state.uploads import Uploads
from dashboard.widgets.live_form import Markup
from estimators.analysis.recipe import file_options
from estimators.contract.kind import Kind
from estimators.core.errors import counted, listing
from estimators.io.formats.vector import SHAPEFILE_PARTS

_FORMATS = (
    "Tables may be CSV, Excel, ODS, Parquet or R files. Layers may be shapefiles (all parts, or zipped), "
    "GeoPackage, GeoJSON, KML, GPX or GeoTIFF. A saved analysis can be dropped here too."
)
_MOST_FILES = 30


def invitation(kind: Kind, markup: Markup, give_template: Callable[[str | None], None]) -> str:
    templates = markup.button("Download a template", partial(give_template, None)) + "".join(
        markup.button(f"Template for {variant}", partial(give_template, variant))
        for variant in kind.tables().other_templates
    )
    return (
        "<h1><strong>Drop your survey's files</strong></h1>"
        f"<p>{escape(kind.label)}: {escape(kind.sidebar.upload_help)} Another kind of survey is "
        f'recognised from its files.</p><div class="row"><p class="quiet small">{_FORMATS}</p>'
        f"{templates}</div>"
    )


def held_files(uploads: Uploads, markup: Markup) -> str:
    groups = _by_layer([*uploads.files, *uploads.refused])
    chips = [
        f'<span class="file">{escape(name)}'
        + markup.button(
            "×", partial(uploads.remove, parts), key=f"Remove {name}",
            more=f'aria-label="Remove {escape(name)}"',
        )
        + "</span>"
        for name, parts in list(groups.items())[:_MOST_FILES]
    ]  # fmt: skip
    if len(groups) > 2:
        everything = [*uploads.files, *uploads.refused]
        chips.append(
            markup.button(f"Remove all {len(groups)}", partial(uploads.remove, everything))
        )
    return "".join(chips)


def in_brief(kind: Kind, tables: Sequence[Understood]) -> str:
    labels = {option.name: option.label for option in file_options(kind)}
    lines = [
        f'<p class="taken"><b>{labels.get(found.role, found.role)}</b> {escape(account_of(found))} '
        f'<span class="uses">{_uses(found)}</span></p>'
        for found in tables
        if found.role
    ]
    if unused := [found.table.name for found in tables if not found.role]:
        lines.append(f'<p class="taken"><b>Not used</b> {escape(listing(unused))}.</p>')
    return "".join(lines)


def account_of(found: Understood) -> str:
    table = found.table
    if found.is_read and found.account:
        return str(found.account)
    return f"{table.name}: {counted(table.rows_read, 'row')}."


def _uses(found: Understood) -> str:
    def one(use: str, columns: Sequence[str]) -> str:
        unit = found.units.get(use) or ""
        names = " + ".join(columns) if use == "count" else listing(columns, 4)
        return (
            f"{escape(found.labels[use])}: <b>{escape(names)}</b>{escape(unit and f' in {unit}')}"
        )

    return " · ".join(one(use, columns) for use, columns in found.uses.items())


def _by_layer(names: Iterable[str]) -> dict[str, list[str]]:
    """The parts of a shapefile go together."""
    groups: dict[str, list[str]] = {}
    for name in names:
        stem, dot, ending = name.rpartition(".")
        is_a_part = f"{dot}{ending}".lower() in (".shp", *SHAPEFILE_PARTS)
        groups.setdefault(f"{stem}.shp" if is_a_part else name, []).append(name)
    return {parts[0] if len(parts) == 1 else name: parts for name, parts in groups.items()}
