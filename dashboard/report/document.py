"""What the reports of one survey and of many have in common."""

import datetime
import platform
from collections.abc import Collection, Iterable, Mapping, Sequence
from html import escape
from importlib import metadata

import pyogrio
import pyproj

from dashboard.assets import asset
from dashboard.report.charts import card_image
from dashboard.views.atlases import atlas_html
from dashboard.views.messages import Wording
from dashboard.views.tables import table_html
from estimators.analysis.recipe import Recipe, design_options, setting_options
from estimators.analysis.single import version
from estimators.contract.pictures import Card
from estimators.core.errors import counted
from estimators.core.options import SEED, Option
from estimators.core.results import NOT_IDENTIFIED, Check, Estimate, Input, corrections_sentence

_LIBRARIES = ("numpy", "scipy", "pandas", "geopandas", "shapely")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(recipe: Recipe, estimate: Estimate, subject: str, first: str, rest: str) -> bytes:
    """`subject` names the survey, for want of a title. `first` is page one, which must stand alone."""
    named = recipe.kind.estimation().label
    label = named(estimate) if named else recipe.kind.label
    title = f"{label}: {recipe.title or subject}"
    masthead = (
        f'<header><span class="brand">{asset("logo.svg")}wildtally</span>'
        f"<span>Made on {datetime.date.today().isoformat()}</span></header>"
    )
    return (
        f'<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(title)}</title><style>{asset('text.css')}{asset('report.css')}</style></head>"
        f'<body class="text"><section class="first">{masthead}{_heading(recipe, label, subject)}'
        f"{first}</section><section>{rest}</section></body></html>"
    ).encode()


def _heading(recipe: Recipe, survey_label: str, subject: str) -> str:
    facts = {"Place": recipe.place, "Date": recipe.date, "Author": recipe.author}
    listed = "".join(
        f"<div><dt>{label}</dt><dd>{escape(text)}</dd></div>"
        for label, text in facts.items()
        if text
    )
    return (
        paragraphs([recipe.title], "title")
        + paragraphs([f"{survey_label}: {subject}"], "subject")
        + (f'<dl class="byline">{listed}</dl>' if listed else "")
    )


def headline(strong: str, rest: str) -> str:
    return f"<h1><strong>{escape(strong)}</strong>{escape(rest)}</h1>"


def paragraphs(texts: Iterable[str], classes: str = "") -> str:
    return "".join(f'<p class="{classes}">{escape(text)}</p>' for text in texts if text)


def section(title: str, *contents: str) -> str:
    return f"<h2>{escape(title)}</h2>{''.join(contents)}" if any(contents) else ""


def warnings(checks: Sequence[Check], wording: Wording) -> str:
    if not checks:
        return paragraphs(["✓ None of the automatic checks found a reason for caution."], "clear")
    # That one has its banner.
    checks = [check for check in checks if check.code != NOT_IDENTIFIED]
    items = "".join(
        f'<p class="alert">{wording(check.message)} <span class="quiet">{wording(check.remedy)}</span></p>'
        for check in checks
    )
    return section(counted(len(checks), "caution"), items)


def card(shown: Card) -> str:
    """Without the caption's sentences about the mouse."""
    sentences = shown.caption.split(". ")
    caption = ". ".join(s for s in sentences if not s.startswith(("Drag", "Click"))).rstrip(".")
    about = paragraphs([f"{caption}."], "quiet") if caption else ""
    return (
        f"<figure><h3>{escape(shown.title)}</h3>{about}"
        f"{card_image(shown)}{table_html(shown.table, shown.chosen)}</figure>"
        + "".join(f"<figure>{atlas_html(each)}</figure>" for each in shown.atlases)
    )


def corrections(estimate: Estimate) -> str:
    """Their method."""
    if not estimate.corrections:
        return ""
    return (
        f"{corrections_sentence(estimate)} So are the maps and the parts. Each correction's CV is added "
        "to the survey's in quadrature, and its lognormal interval is joined to the survey's on the "
        "log scale."
    )


def settings(recipe: Recipe, details: Mapping[str, object], idle: Collection[Option] = ()) -> str:
    """Every setting but the `idle` defaults, with what was chosen from the data where it was left open."""
    rows = [["Setting", "Name", "Value"]]
    if recipe.by:
        rows.append(["Survey column", "by", recipe.by])
    if recipe.example is not None:
        design = {SEED.name: SEED.default, **recipe.kind.design_in_use(recipe.example)}
        for option in (each for each in design_options(recipe.kind) if each.name in design):
            value = design[option.name]
            rows.append([f"Simulated: {option.label}", option.name, str(value)])
    for option in setting_options(recipe.kind):
        value, chosen = recipe.settings.get(option.name, option.default), details.get(option.name)
        if recipe.source != "upload" and option in recipe.kind.reading:
            continue
        if option in idle and value == option.default:
            continue
        if value is not None:
            shown = (
                {True: "On", False: "Off"}[value]
                if option.type is bool
                else option.choices.get(value, value)
            )
            rows.append([option.label, option.name, str(shown)])
        elif option.slider and isinstance(chosen, int | float):
            rows.append([option.label, option.name, f"{chosen:g} (automatic)"])
    for entry in recipe.surveys:
        if overrides := {**entry.settings, **entry.example}:
            listed = ", ".join(f"{name} = {value}" for name, value in overrides.items())
            rows.append([f"Survey {entry.name}", "", listed])
    if recipe.outline:
        rows.append([recipe.outline.name.capitalize(), "outline", recipe.outline.wkt])
    rows += [[f"Drawn: {name}", "", shape] for name, shape in recipe.drawn.items()]
    return section(
        "Settings", paragraphs(["Those not listed were left automatic."], "quiet"), _left(rows)
    )


def checksums(inputs: Iterable[Input]) -> str:
    files = dict.fromkeys(pair for each in inputs for pair in each.checksums.items())
    table = _left([["File", "SHA-256"], *map(list, files)])
    return f'<div class="sums">{table}</div>' if files else ""


def references(citations: Iterable[str]) -> str:
    return section("References", paragraphs(sorted(citations), "citation"))


def versions() -> str:
    found = {
        "wildtally": version(),
        "Python": platform.python_version(),
        **{name: metadata.version(name) for name in _LIBRARIES},
        "GDAL": pyogrio.__gdal_version_string__,
        "PROJ": pyproj.proj_version_str,
    }
    return section("Versions", paragraphs([", ".join(map(" ".join, found.items())) + "."]))


def _left(rows: Sequence[Sequence[str]]) -> str:
    return f'<div class="words">{table_html(rows)}</div>'
