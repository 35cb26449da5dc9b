"""The report of one survey."""

from dashboard.report import document as doc
from dashboard.report.maps import map_image
from dashboard.views.intervals import interval_table
from dashboard.views.messages import NO_MAP, Wording, meaning, standard_error_sentence
from dashboard.views.tables import effort_html, parts_table, strata_html, table_html
from dashboard.views.what_if import what_if_html
from estimators.analysis.single import Outcome
from estimators.cases import catalogue
from estimators.contract.fit import idle_options
from estimators.contract.habitat_pictures import WHAT_IF_TITLE, what_if_card
from estimators.core.formatting import number
from estimators.core.results import occupancy_sentence, phrases
from estimators.simulation import breaches

_PARTS_ON_PAGE_ONE, _STRATA_ON_PAGE_ONE = 6, 15


def survey_report(outcome: Outcome, coverage: str = "") -> bytes:
    """`coverage` is the verdict of any simulations of the survey, then a line for each breach."""
    kind, estimate, whole = outcome.recipe.kind, outcome.estimate, outcome.whole
    fit, pictures, wording = outcome.fit, kind.pictures, Wording(kind.options)
    total, interval = phrases(estimate)
    about = pictures.effort(whole)
    if outcome.truth is not None:
        verb = "would be" if whole.corrections else "is"
        about += f" This survey is simulated, and its true total {verb} {number(outcome.truth)}."
    if outcome.recipe.outline:
        about += f" {outcome.recipe.outline.caveat}"
    if outcome.recipe.case:
        case = catalogue.named(outcome.recipe.case)
        about += f" Published: {case.published} {case.credit}"
    units = "" if outcome.subareas is None else table_html(parts_table(estimate, "Unit"))
    few = len(estimate.parts) <= _PARTS_ON_PAGE_ONE
    first = [
        doc.headline(total, f"; {interval}"),
        wording.banner(estimate.warnings),
        doc.paragraphs([f"{occupancy_sentence(whole)}{meaning(estimate)} {about}"], "lead"),
        doc.warnings(estimate.warnings, wording),
        _map(outcome),
        doc.section("Management units", units if few else ""),
        doc.section("What is assumed", wording.bullets(kind.assumptions(whole))),
    ]
    description = kind.estimation().description
    methods = interval_table(
        kind, kind.estimates(fit, outcome.interval), whole.method, outcome.truth
    )
    error = standard_error_sentence(whole)
    coverage, *shifts = coverage.split("\n")
    verdict = f"<figure><h3>Can the interval be trusted?</h3>{doc.paragraphs([coverage])}</figure>"
    cards = [pictures.residuals(fit, whole), *pictures.cards(fit, whole, ())]
    rest = [
        doc.section("Management units", "" if few else units),
        doc.section(WHAT_IF_TITLE, _what_if(outcome, wording)),
        doc.section("What would more effort buy?", effort_html(fit, whole)),
        doc.section(
            breaches.HEADING,
            doc.paragraphs([breaches.MEANING]) + wording.bullets(shifts) if shifts else "",
        ),
        doc.section(
            "Methods", doc.paragraphs([*description.methods(whole), doc.corrections(whole), error])
        ),
        doc.references(description.citations(whole)),
        doc.section(
            "Diagnostics",
            f"<figure><h3>Every method's interval</h3>{methods}</figure>",
            verdict if coverage else "",
            *map(doc.card, cards),
        ),
        doc.settings(outcome.recipe, whole.details, idle_options(fit, whole)),
        doc.section(
            "Inputs", wording.bullets([*whole.inputs, *whole.notes]), doc.checksums(whole.inputs)
        ),
        doc.versions(),
    ]
    return doc.page(outcome.recipe, whole, outcome.title, "".join(first), "".join(rest))


def _what_if(outcome: Outcome, wording: Wording) -> str:
    found = outcome.what_if
    return what_if_html(found, what_if_card(found), wording) if found else ""


def _map(outcome: Outcome) -> str:
    kind, fit = outcome.recipe.kind, outcome.fit
    if (ground := kind.pictures.ground(fit, outcome.whole)) is None:
        return NO_MAP + (
            strata_html(outcome.whole) if len(outcome.whole.parts) <= _STRATA_ON_PAGE_ONE else ""
        )
    layer = kind.pictures.layer(fit, outcome.whole, kind.layers.default, None)
    subareas = outcome.subareas
    units = subareas if subareas is not None and "geometry" in subareas else None
    return f'<figure class="map">{map_image(ground, layer, units)}</figure>'
