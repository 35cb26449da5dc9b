"""The statistics words of the pages, in plain language."""

import re
from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class Term:
    name: str
    mention: str
    """A pattern for the word in a control's label or help."""
    meaning: str


TERMS = (
    Term(
        "AIC", r"\bAIC\b",
        "A score for comparing models fitted to the same data. It rewards fit and charges for each "
        "extra term. Lower is better, and a gap under 2 means little.",
    ),
    Term(
        "Bias", r"\bbias|misleads",
        "An error that leans the same way in survey after survey. More effort does not remove it, and"
        " the interval does not show it.",
    ),
    Term(
        "Block kriging", r"kriging|SPEDRA",
        "Predicting each site that was not counted from those that were, with more weight on near "
        "ones, and adding the predictions up. FPBK is its plain form; SPEDRA and SPEDAR also correct "
        "for missed animals.",
    ),
    Term(
        "Bootstrap", r"bootstrap|resampled",
        "Finding how much an estimate could vary by drawing from the data at hand again and again, "
        "and estimating each time.",
    ),
    Term(
        "Covariance", r"covariance",
        "How alike the counts at two places tend to be, by the distance between them. Its range is "
        "about where the likeness has faded.",
    ),
    Term(
        "Covariate", r"covariate",
        "Something measured at each place, such as forest cover, that helps to predict how many "
        "animals are there or how easily they are seen.",
    ),
    Term(
        "Coverage", r"coverage|hold the true|each with a known total",
        "The share of surveys whose interval holds the true total. It can be measured only by "
        "simulation, where the truth is known.",
    ),
    Term(
        "CV", r"\bCV\b|precision",
        "The coefficient of variation: the standard error as a share of the total. With a CV of 10%, "
        "nine surveys in ten come within about 16% of the truth.",
    ),
    Term(
        "Density", r"\bdensity",
        "Animals for each unit of area.",
    ),
    Term(
        "Design-based estimate", r"design-based|simple average|naive",
        "A total that relies on the plots having been placed at random, and uses no map: the mean "
        "count, scaled up to the whole area.",
    ),
    Term(
        "Detection", r"detection|sightability|\bmissed\b",
        "The chance that an animal that is there is seen. Sightability trials measure it with marked "
        "animals; distances and repeat visits reveal it too.",
    ),
    Term(
        "Encounter history", r"\bhistor",
        "On which visits an animal was seen. 101 is the first and the third, but not the second.",
    ),
    Term(
        "Interval", r"\binterval",
        "A span of totals that the data agree with. At a level of 90%, the method is meant to hold "
        "the true total in nine surveys out of ten.",
    ),
    Term(
        "Knot", r"\bknot",
        "An anchor point of the density map, which is a sum of smooth bumps, one on each knot. More "
        "knots allow more detail.",
    ),
    Term(
        "Likelihood", r"likelihood",
        "How well some values of a model's parameters explain the data. Fitting finds the values that"
        " explain them best.",
    ),
    Term(
        "Mesh", r"\bmesh",
        "The triangles on which the density map of line transects is worked out. It is fine enough "
        "when a finer one hardly moves the total.",
    ),
    Term(
        "Overdispersion", r"overdispersion|companions|\bherd|in a group",
        "Counts that vary more than chance alone would make them, mostly because animals gather. "
        "Ignoring it makes intervals too narrow.",
    ),
    Term(
        "Power", r"\bpower\b|false alarm",
        "The chance that two surveys show a decline that is really there.",
    ),
    Term(
        "Prior and posterior", r"\bprior\b|posterior",
        "What is assumed about a quantity before the data, and what is known of it after them.",
    ),
    Term(
        "Residual", r"residual",
        "A count less what the model expected there. Patterns among residuals show where the model is"
        " wrong.",
    ),
    Term(
        "Seed", r"\bseed\b",
        "The number that starts the random draws. The same seed gives the same result.",
    ),
    Term(
        "Spatial field", r"\bfield\b",
        "The smooth pattern of rich and poor places that covariates leave unexplained.",
    ),
    Term(
        "Standard error", r"standard error",
        "How far off an estimate typically is, over many surveys like this one. A 90% interval "
        "reaches about 1.6 of them each way.",
    ),
    Term(
        "Stratum", r"\bstrat(a|um)",
        "A class of sites that are expected to be alike, such as good and poor habitat. Each is "
        "sampled and estimated on its own.",
    ),
    Term(
        "Trend", r"\btrend\b",
        "The steady part of a population's change, as a percentage a year, apart from its ups and "
        "downs.",
    ),
    Term(
        "Truncation", r"truncation",
        "The distance from the line beyond which sightings are left out.",
    ),
)  # fmt: skip
_MOST_LINKS = 3


def mentioned(label: str, about: str) -> list[str]:
    """The terms in a control's label, and then those in its help."""
    found = (
        t.name
        for text in (label, about)
        for t in TERMS
        if re.search(t.mention, text, re.IGNORECASE)
    )
    return list(dict.fromkeys(found))[:_MOST_LINKS]


def glossary_html(chosen: str | None) -> str:
    """The `chosen` term stands first."""
    ordered = sorted(TERMS, key=lambda term: term.name != chosen)
    entries = "".join(
        f'<div class="{"chosen" if term.name == chosen else ""}"><dt>{escape(term.name)}</dt>'
        f"<dd>{escape(term.meaning)}</dd></div>"
        for term in ordered
    )
    return f'<dl class="glossary">{entries}</dl>'
