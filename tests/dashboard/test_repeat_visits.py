"""What is shown of repeated counts, detections and occupancy: text, cards, report and files."""

import io
import re
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest

from dashboard import cli
from dashboard.report import document, survey
from dashboard.views.messages import Wording
from estimators import analysis, visits
from estimators.analysis import effort, outputs, pictures
from estimators.analysis.recipe import Recipe
from estimators.analysis.single import estimated
from estimators.core.results import NOT_IDENTIFIED, Check
from estimators.visits.kind import KIND
from estimators.visits.presentation import description
from estimators.visits.presentation.frequencies import frequencies_card
from estimators.visits.presentation.responses import abundance_card
from tests.dashboard import screen_words
from tests.dashboard.test_own_files import Visitor
from tests.visits import made_up

COUNTS = ["y1", "y2", "y3"]


def counts(scale=0.3, empty=0.0):
    _, table, site = made_up.population(scale=scale)
    rng = np.random.default_rng(2)
    present = np.bincount(site, minlength=len(table)) * (rng.random(len(table)) >= empty)
    table[COUNTS] = rng.binomial(present[:, None], 0.5, (len(table), 3))
    return table


def outcome_of(sites, grid=None, **settings):
    files = {"sites": sites} | ({} if grid is None else {"grid": grid})
    placed = {"crs": "m"} if "x" in sites else {}
    usual = {"protocol": "counts", "covariates": "forest", "field": False}
    return estimated(Recipe(KIND, files, usual | placed | settings))


def report_of(outcome, monkeypatch):
    """Without its pictures, which are slow to draw."""
    monkeypatch.setattr(document, "card_image", lambda card: "")
    monkeypatch.setattr(survey, "map_image", lambda *_: "")
    return survey.survey_report(outcome).decode().partition("</style>")[2]


@pytest.fixture(scope="module")
def occupied():
    return outcome_of(counts(), made_up.GRID, occupancy=True)


def test_occupancy_is_never_called_animals(occupied, monkeypatch):
    fit, estimate = occupied.fit, occupied.whole
    cards = [KIND.pictures.residuals(fit, estimate), *KIND.pictures.cards(fit, estimate, ())]
    files = outputs.survey_files(occupied)
    texts = [
        str(estimate),
        unescape(report_of(occupied, monkeypatch).partition("<h2>Settings")[0]),
        KIND.pictures.ground(fit, estimate).counted,
        *(KIND.pictures.layer(fit, estimate, name, None).title for name in KIND.layers.choices),
        *(text for card in cards for text in screen_words.of_card(card)),
        *(make().decode() for name, make in files.items() if name.endswith(".csv")),
    ]
    assert re.findall(r"(?i).{0,30}(?:animal|abundance).{0,30}", "\n".join(texts)) == []
    assert [name for name in files if name.endswith(".tif")] == ["occupancy.tif"]


def test_the_share_and_area_are_those_of_the_occupied_cells(occupied):
    row = pd.read_csv(io.BytesIO(outputs.survey_files(occupied)["estimate.csv"]())).iloc[0]
    # The grid has 600 cells of 1 km².
    assert [600 * row["share"], row["area"]] == pytest.approx([row["total"]] * 2, rel=1e-3)
    assert re.search(r"Share occupied +[\d.]+% \(90% interval", str(occupied.whole))


def test_a_flag_turns_on_a_setting_that_is_off_by_default(tmp_path, capsys):
    """It also answers the question of what a table of 0 and 1 holds."""
    counts()[COUNTS].clip(upper=1).to_csv(sites := tmp_path / "sites.csv", index_label="site")
    cli.main(["visits", str(sites), "--occupancy"])
    assert re.match(r"About \d+ occupied sites; ", capsys.readouterr().out)


@pytest.mark.parametrize(
    ("settings", "cited"),
    [
        ({"protocol": "counts"}, {"(2004)", "Barker", "Link"}),
        ({"protocol": "detections"}, {"(2003)", "Barker", "Link"}),
        ({"protocol": "removal"}, {"(2007)"}),
        ({"occupancy": {"share": {}}}, {"MacKenzie"}),
        ({"occupancy": {"share": {}}, "field": True}, {"MacKenzie", "(2007)"}),
    ],
)
def test_the_report_cites_only_what_was_fitted(occupied, settings, cited):
    details = {**occupied.whole.details, "occupancy": None, "mixture": "poisson", **settings}
    papers = description.citations(replace(occupied.whole, details=details))
    assert {
        re.match(r"Royle.*?(\(\d+\))|(\w+)", paper).groups("")[0] or paper.split(",")[0]
        for paper in papers
    } == cited


def test_too_many_zeros_stand_out_until_the_mixture_allows_for_them():
    sites = counts(scale=3, empty=0.4)[["site", "forest", *COUNTS]]

    def zeros(mixture):
        outcome = outcome_of(sites, mixture=mixture)
        chart = frequencies_card(outcome.fit, outcome.whole).charts[0]
        (recorded, interval, _), power = chart.series, 2 if "root" in chart.y_label else 1
        assert (recorded.y**power).sum() == pytest.approx(sites[COUNTS].size)
        return np.array([recorded.y[0], interval.lower[0], interval.y[0]]) ** power

    recorded, _, upper = zeros("poisson")
    assert recorded > 2 * upper
    recorded, lower, upper = zeros("zero-inflated")
    assert lower < recorded < upper


def test_without_a_grid_the_map_is_of_the_sites_and_without_positions_there_is_none():
    fit = visits.fit(visits.read(counts(), protocol="counts", crs="m"), field=False)
    estimate = fit.estimate()
    layer = KIND.pictures.layer(fit, estimate, "abundance", None)
    assert len(layer.values) == len(KIND.pictures.ground(fit, estimate).cells) == 80
    assert layer.values.sum() == pytest.approx(estimate.total, rel=0.01)
    assert "field" not in KIND.layer_labels(estimate)
    unplaced = outcome_of(counts().drop(columns=["x", "y"]))
    assert KIND.pictures.ground(unplaced.fit, unplaced.whole) is None
    charts = abundance_card(unplaced.fit, unplaced.whole).charts
    assert [chart.y_label for chart in charts] == ["Animals at a site"]
    assert not {"layers.gpkg", "density.tif"} & set(outputs.survey_files(unplaced))


def test_a_plan_without_a_grid_allows_for_sampling_the_sites():
    """With 12 visits nothing is missed, so the CV is that of a binomial share."""
    is_occupied = np.arange(100) < 50
    found = is_occupied[:, None] & (np.random.default_rng(1).random((100, 12)) < 0.4)
    sites = pd.DataFrame(found * 1).add_prefix("y").rename(columns={"y0": "y12"})
    outcome = outcome_of(sites, protocol="detections", covariates=None, occupancy=True)
    cvs = {each.factor: each.cv for each in effort.more_effort(outcome.fit, outcome.whole)}
    assert [cvs[1], cvs[4]] == pytest.approx([0.1, 0.05], rel=0.15)


def test_a_total_that_is_not_identified_says_so_first_and_gives_no_plan(occupied, monkeypatch):
    void = occupied.warned([Check(NOT_IDENTIFIED, "The likelihood is level.", "Visit more.")])
    estimate = void.whole
    assert "NOT IDENTIFIED" in str(estimate).splitlines()[1]
    programme = analysis.compare({"2020": occupied.whole, "2021": estimate})
    for html in (
        Wording(()).headline("9", "", "", estimate.warnings, brief=True, settled_elsewhere=True),
        report_of(void, monkeypatch),
    ):
        assert re.search(r'class="alert fault void".*level\. Visit more\.', html)
    assert "2021" in Wording(()).banner(pictures.warnings(programme))
    assert effort.more_effort(occupied.fit, occupied.whole)
    assert not effort.more_effort(void.fit, estimate)


def test_corrections_on_occupancy_are_a_problem_that_the_page_can_show():
    visitor = Visitor()
    visitor.drop(sites_csv=counts()[COUNTS].clip(upper=1).rename_axis("site").reset_index())
    visitor.press("Detections: estimate the cells occupied")
    total = visitor.total
    visitor.analysis.interval.corrections = "availability=0.5"
    assert "make no sense" in visitor.analysis.why_stale()
    visitor.analysis.interval.corrections = None
    assert visitor.total == total
