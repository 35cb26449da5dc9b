"""The glossary against the words that the pages show."""

import re

import pytest

from dashboard.views.glossary import mentioned, terms_in
from dashboard.views.terms import TERMS
from tests.dashboard import screen_words

JARGON = """abundance bayesian bias bootstrap centring conventional correlation covariance covariate
coverage design-based deviation estimator exponential gaussian half-normal hazard hierarchical hull
intercept interval knot kriging likelihood logarithm lognormal matérn median mesh naive occurrence
overdispersion parameter penalised perpendicular polygon posterior prior residual robust seed segment
semivariance shoulder sightability spherical spline stratum systematic transect trim truncation variance
variogram"""


@pytest.fixture(scope="module")
def texts():
    return [str(text) for text in screen_words.everything()]


def test_every_abbreviation_and_technical_word_on_a_screen_is_in_the_glossary(texts):
    mentions = [re.compile(term.mention, re.IGNORECASE) for term in TERMS]
    values_in_files = "TRUE|FALSE|NS"
    technical = re.compile(
        rf"\b(?:(?!{values_in_files})[A-Z]{{2,}}\b|(?i:{'|'.join(JARGON.split())}))"
    )
    found, unexplained = set(), set()
    for text in texts:
        explained = [match.span() for mention in mentions for match in mention.finditer(text)]
        for word in technical.finditer(text):
            found.add(word[0])
            if not any(start < word.end() and word.start() < end for start, end in explained):
                unexplained.add(word[0])
    assert {"RWPCI", "knot"} <= found
    assert unexplained == set()


def test_every_term_of_the_glossary_is_on_some_screen(texts):
    only_for_some_surveys = {"Removal", "Encounter rate", "Identified"}
    shown = {term.name for term in terms_in(" ".join(texts))}
    assert {term.name for term in TERMS} - shown <= only_for_some_surveys


def test_help_links_to_the_terms_of_its_label_first():
    assert mentioned("Fine knots", "They shape the density in a plot.") == [
        "Knot",
        "Density",
        "Plot",
    ]
