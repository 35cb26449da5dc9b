"""What is counted is named as the user says, and groups never pass for individuals."""

import pytest

from dashboard.report.survey import survey_report
from estimators import InputError, analysis, kinds, plots
from estimators.analysis import outputs, stored
from estimators.analysis.script import script
from estimators.analysis.single import estimated

SMALL = {
    "plots": {"example": {}},
    "grid": {"example": {}},
    "transects": {"example": {}, "settings": {"truncation": "6km", "mesh_nodes": 40}},
    "visits": {"example": {"site_count": 60}, "settings": {"field": False}},
}


def named(kind: str, noun: str) -> dict:
    settings = {**SMALL[kind].get("settings", {}), "noun": noun}
    return {"kind": kind, **SMALL[kind], "settings": settings}


@pytest.mark.parametrize("name", SMALL)
def test_no_label_says_animals_once_the_noun_is_given(name):
    kind, outcome = kinds.KINDS[name], estimated(stored.from_mapping(named(name, "Jay nests")))
    fit, estimate, pictures = outcome.fit, outcome.whole, kind.pictures
    cards = [pictures.residuals(fit, estimate), *pictures.cards(fit, estimate, ())]
    labels = [
        estimate.sentence(),
        pictures.ground(fit, estimate).counted,
        *(pictures.layer(fit, estimate, layer, None).title for layer in kind.layers.choices),
        *(f"{chart.x_label} {chart.y_label}" for card in cards for chart in card.charts),
    ]
    assert all("Jay nests" in label for label in labels[:3])
    assert not [label for label in labels if "animal" in label.lower()]
    assert pictures.ground(fit, estimate) is pictures.ground(fit, estimate)
    assert outcome.to_dict()["noun"] == "Jay nests"
    assert b"Jay nests" in outputs.survey_files(outcome)["estimate.csv"]()


def test_groups_are_not_relabelled_as_individuals():
    assert " groups of whales; " in analysis.run(named("transects", "whales")).sentence()


def test_the_noun_is_saved_and_stays_text():
    whole = plots.example().region.iloc[0].envelope.wkt
    described = named("plots", "<b>$x^$ seals") | {"drawn": {"A": whole}}
    recipe = stored.from_mapping(described)
    assert stored.parsed(stored.toml_bytes(recipe), "a.toml").settings["noun"] == "<b>$x^$ seals"
    exec(script(recipe), found := {})
    assert found["estimate"].noun == "<b>$x^$ seals"
    report = survey_report(estimated(recipe))
    assert b"&lt;b&gt;$x^$ seals" in report
    assert b"<b>$x" not in report


def test_a_noun_is_one_short_line():
    fit = plots.fit(plots.example())
    assert fit.estimate(noun=" grey\n seals ").noun == "grey seals"
    assert fit.estimate(noun=" ").noun == "animals"
    with pytest.raises(InputError, match="`noun` may have 60 characters"):
        fit.estimate(noun="seals" * 13)
