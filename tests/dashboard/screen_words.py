"""All the words that the pages take from the library: settings, charts, notes and lessons."""

from dashboard.state import comparison, plan_options
from dashboard.state.fitting import first_result
from estimators import kinds
from estimators.analysis import pictures
from estimators.analysis.options import WHAT_IF, WHAT_IF_UNIT
from estimators.cases import catalogue
from estimators.contract.what_if_checks import ASSOCIATION
from estimators.lessons import LESSONS


def of_options(options):
    for option in options:
        yield from (option.label, option.help, *option.choices.values())


def of_card(card):
    yield from (card.title, card.caption, *(cell for row in card.table for cell in row))
    for chart in card.charts:
        yield from (chart.title, chart.x_label, chart.y_label, *chart.x_names)
        yield from (series.label for series in chart.series)


def of_kind(kind):
    fit = first_result(kind).fit
    yield from of_options((*kind.options, kind.layers))
    yield from (kind.summary, kind.design_based, *kind.method_names.values())
    yield catalogue.for_kind(kind.name).published
    yield first_result(kind).scenario().description
    for method in fit.methods:
        estimate = fit.estimate(method=method)
        yield from (*kind.assumptions(estimate), *estimate.notes, *map(str, estimate.warnings))
        residuals = (
            kind.pictures.residuals(fit, estimate),
            kind.pictures.papers_residuals(fit, estimate),
        )
        for card in filter(None, (*residuals, *kind.pictures.cards(fit, estimate, ()))):
            yield from of_card(card)
    for name in kind.layers.choices:
        layer = kind.pictures.layer(fit, fit.estimate(), name, None)
        yield from (layer.title, *(marks.label for marks in layer.marks))


def everything():
    for kind in kinds.KINDS.values():
        yield from of_kind(kind)
    yield from of_options((*plan_options.ANIMALS, *plan_options.SURVEY, *plan_options.POWER))
    yield from (*of_options(comparison.SIMULATED), pictures.TREND_METHOD)
    yield from (*of_options((WHAT_IF, WHAT_IF_UNIT)), ASSOCIATION)
    for lesson in LESSONS.values():
        yield from (lesson.title, lesson.question, lesson.setting, *lesson.notice)
        yield from of_options(lesson.controls)
