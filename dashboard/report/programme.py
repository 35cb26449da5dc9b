"""The report of many surveys."""

from dashboard.report import document as doc
from dashboard.report.charts import card_image
from dashboard.views.messages import Wording
from dashboard.views.tables import parts_table, table_html
from estimators.analysis import pictures
from estimators.analysis.programme import Programme
from estimators.analysis.recipe import Recipe
from estimators.analysis.what_if import what_if_lines
from estimators.contract.habitat_pictures import WHAT_IF_TITLE
from estimators.core.results import corrections_sentence


def programme_report(programme: Programme, recipe: Recipe) -> bytes:
    kind, estimates = recipe.kind, programme.estimates
    wording, description = Wording(kind.options), kind.estimation().description
    last_name, last = list(estimates.items())[-1]
    first = [
        doc.headline(*pictures.phrases(programme)),
        wording.banner(pictures.warnings(programme)),
        doc.paragraphs(
            [
                pictures.meaning(programme),
                f"In {last_name}: {last.sentence()}. {corrections_sentence(last)}",
                recipe.outline.caveat if recipe.outline else "",
            ],
            "lead",
        ),
        doc.warnings(pictures.warnings(programme), wording),
        f"<figure>{card_image(pictures.totals_card(programme), 3)}</figure>",
        table_html(pictures.surveys_table(programme)),
    ]
    each = [
        f"<h3>{wording(name)}</h3>"
        + "".join(wording.alert(check, "warning") for check in estimate.warnings)
        + (table_html(parts_table(estimate, "Part")) if estimate.parts else "")
        + wording.bullets(
            [
                *estimate.inputs,
                corrections_sentence(estimate),
                *pictures.further_notes(programme, name),
            ]
        )
        for name, estimate in estimates.items()
    ]
    methods = [f"Each survey is estimated on its own. For {last_name}:", *description.methods(last)]
    rest = [
        doc.section(WHAT_IF_TITLE, doc.paragraphs(what_if_lines(estimates))),
        doc.section(
            "Methods", doc.paragraphs([*methods, doc.corrections(last), pictures.TREND_METHOD])
        ),
        doc.references([*description.citations(last), *pictures.CITATIONS]),
        doc.section("Each survey", wording.bullets(pictures.common_notes(programme)), *each),
        doc.settings(recipe, {}),
        doc.section("Inputs", doc.checksums(file for e in estimates.values() for file in e.inputs)),
        doc.versions(),
    ]
    simulated = " (simulated)" if recipe.example is not None else ""
    return doc.page(
        recipe, last, f"{len(estimates):,} surveys{simulated}", "".join(first), "".join(rest)
    )
