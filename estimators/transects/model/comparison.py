"""Models of density side by side, as in table 1 of Yuan et al. (2017).

All have the chosen model's mesh, draws of detection and dispersion, so their criteria can be compared.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

from estimators.contract.request import Request
from estimators.core.errors import InputError
from estimators.core.total import Total
from estimators.covariates.terms import Term, columns_of
from estimators.inference.criteria import Criteria
from estimators.inference.search import NotSettledError
from estimators.transects.model.fitted import Fitted
from estimators.transects.model.map_options import CENTRING
from estimators.transects.model.mapping import Mapping

_FIELDS = {"shared": ["field"], "ar1": ["drifting field"], "none": []}


@dataclass(frozen=True, eq=False)
class _Candidate:
    mapping: Mapping
    criteria: Criteria
    totals: list[Total]
    """One a year."""


def rows(fitted: Fitted, request: Request) -> list[dict[str, Any]]:
    """From the lowest DIC up. A model whose fit did not settle is left out."""
    found = fitted.cache.get("density models", None, lambda: list(_fitted_candidates(fitted)))
    lowest = min(each.criteria.dic for each in found)
    likeliest = max(each.criteria.log_evidence for each in found)
    return [
        {
            "name": _name(each.mapping),
            "covariates": ",".join(term.text for term in each.mapping.terms) or None,
            "centring": each.mapping.centring,
            "field": each.mapping.field,
            "delta_dic": each.criteria.dic - lowest,
            "effective_parameters": each.criteria.effective_parameters,
            "log_bayes_factor": each.criteria.log_evidence - likeliest,
            **asdict(each.totals[request.year].interval(request.level, request.corrections)),
            "chosen": each.mapping is fitted.mapping,
        }
        for each in sorted(found, key=lambda each: each.criteria.dic)
    ]


def _fitted_candidates(fitted: Fitted) -> Iterator[_Candidate]:
    model, years = fitted.model, range(len(fitted.data.years))
    for mapping in _candidates(fitted.mapped()):
        try:
            posterior = model.posterior_of(mapping.process(), with_criteria=True)
        except NotSettledError:
            continue
        assert posterior.criteria is not None
        areas = mapping.layout.areas
        totals = [Total.from_draws(model.draws_of(posterior, year, areas)) for year in years]
        yield _Candidate(mapping, posterior.criteria, totals)


def _candidates(chosen: Mapping) -> list[Mapping]:
    """With and without the field: no covariate, each alone, each left out, and all in every centring."""
    columns = columns_of(chosen.terms)
    subsets = [
        [],
        *([name] for name in columns),
        *(sorted({*columns} - {name}) for name in columns),
    ]
    designs = [
        *(_centred(chosen, chosen.terms, centring) for centring in CENTRING.choices),
        *(_centred(chosen, _only(chosen.terms, some), chosen.centring) for some in subsets),
    ]
    found = {(chosen.design.names, chosen.field): chosen}
    for design in designs:
        for field in dict.fromkeys([chosen.field, "shared", "none"]):
            found.setdefault((design.design.names, field), replace(design, field=field))
    return list(found.values())


def _only(terms: tuple[Term, ...], columns: list[str]) -> tuple[Term, ...]:
    return tuple(term for term in terms if {*columns_of([term])} <= {*columns})


def _centred(chosen: Mapping, terms: tuple[Term, ...], centring: str) -> Mapping:
    """Terms that are the same every year cannot be centred, and are taken as they are."""
    mapping = replace(chosen, terms=terms, centring=centring, mesh_nodes=chosen.nodes)
    try:
        return mapping if mapping.design else chosen
    except InputError:
        return replace(mapping, centring="none")


def _name(mapping: Mapping) -> str:
    covariates = " + ".join(term.text for term in mapping.terms)
    if mapping.centring != "none":
        covariates += f" ({mapping.centring})"
    years = ["year"] if mapping.free_years and len(mapping.data.years) > 1 else []
    return " + ".join(filter(None, [covariates, *years, *_FIELDS[mapping.field]])) or "even density"
