"""What a visitor sees while the page loads: their own link's result if it is known, or else no number."""

from collections.abc import Mapping
from html import escape

from dashboard.assets import asset
from dashboard.state.analysis import Analysis
from dashboard.state.caches import Cache
from dashboard.state.fitting import Result
from dashboard.state.workspace import KIND
from estimators.core.errors import counted
from estimators.core.results import Estimate, phrases

_RESULTS = Cache(200)


def of_link(query: Mapping[str, str]) -> str:
    return (
        f"<header>{asset('logo.svg')}wildtally</header><main>{_RESULTS.known(_key(query)) or ''}"
        '<p role="status">Loading the map and the controls…</p></main>'
    )


def keep_example(result: Result) -> None:
    kind = result.kind
    estimates = kind.estimates(result.fit, result.recipe.values(kind.interval))
    estimate = estimates.get(kind.method.default) or next(iter(estimates.values()))
    _keep({KIND.name: kind.name}, result.loaded.title, estimate)


def keep(query: Mapping[str, str], analysis: Analysis) -> None:
    """`analysis` is that of a page that has just opened this link, and that no visitor has touched."""
    if not (analysis.busy or analysis.stale or "page" in query):
        _keep(query, analysis.result.loaded.title, analysis.estimate)


def _keep(query: Mapping[str, str], title: str, estimate: Estimate) -> None:
    total, interval = map(escape, phrases(estimate))
    warned = f" It has {counted(len(estimate.warnings), 'warning')}." if estimate.warnings else ""
    html = f"<h1><b>{total}</b>; {interval}</h1><p>{escape(title)}.{warned}</p>"
    _RESULTS.get(_key(query), lambda: html)


def _key(query: Mapping[str, str]) -> frozenset[tuple[str, str]]:
    return frozenset({KIND.name: KIND.default, **query}.items())
