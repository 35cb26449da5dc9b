"""Corrections divide a total, and add their CV in quadrature, in every kind and wherever a total shows."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from estimators import Correction, InputError, analysis, grid, planning, plots
from estimators.analysis.effort import effort_for, more_effort
from estimators.analysis.recipe import Recipe
from estimators.analysis.script import script
from estimators.core.corrections import Corrections, as_text
from estimators.core.total import Total
from estimators.kinds import KINDS
from tests.fits import SMALL, boxes, small_fit

TWO = "availability=0.65:0.05,g0=0.8:0.08"
DIVISOR, CV = 0.65 * 0.8, np.hypot(0.05 / 0.65, 0.08 / 0.8)


@pytest.fixture(params=KINDS)
def fit(request):
    return small_fit(request.param)


def assert_corrected(corrected, plain):
    """Each is a pair of values and their standard errors."""
    value, se = (np.asarray(each, dtype=float) for each in plain)
    expected = value / DIVISOR, np.hypot(se, value * CV) / DIVISOR
    np.testing.assert_allclose(np.array(corrected, dtype=float), expected, rtol=1e-6)


def figures(table, value="total", se="se"):
    return pd.DataFrame(table)[[value, se]].to_numpy().T


def test_every_method_and_part_is_corrected(fit):
    for method in fit.methods:
        plain, corrected = (fit.estimate(method=method, corrections=c) for c in (None, TWO))
        assert corrected.observed == plain.observed
        assert corrected.lower < plain.lower / DIVISOR or not plain.lower
        assert corrected.upper > plain.upper / DIVISOR
        rows = ([vars(each), vars(each.design_based), *each.parts] for each in (corrected, plain))
        assert_corrected(*map(figures, rows))


def test_an_exact_correction_only_scales_the_interval(fit):
    plain, corrected = fit.estimate(), fit.estimate(corrections={"pellets": 25})
    for name in ("total", "se", "lower", "upper"):
        assert getattr(corrected, name) == pytest.approx(getattr(plain, name) / 25)
    assert [check.code for check in corrected.warnings] == [check.code for check in plain.warnings]


def test_subareas_and_maps_are_corrected(fit):
    halves = boxes(fit, west=(0, 0.5), east=(0.5, 1))
    tables = [fit.estimate_in(halves, corrections=c) for c in (TWO, None)]
    assert_corrected(*map(figures, tables))
    assert_corrected(*(figures(table, "density", "density_se") for table in tables))
    assert_corrected(
        *((s.density, s.se) for c in (TWO, None) for s in [fit.surface(30, corrections=c)])
    )


def test_what_is_drawn_and_written_is_corrected(fit):
    plain, corrected = fit.estimate(), fit.estimate(corrections=TWO)
    kind = KINDS[plain.survey]
    pictures, both = kind.pictures, (corrected, plain)
    first, second = list(kind.layers.choices)[:2]
    layers = {n: [pictures.layer(fit, each, n, None) for each in both] for n in (first, second)}
    if second == "se":
        assert_corrected(*([layers[n][place].values for n in layers] for place in (0, 1)))
    else:
        assert layers[first][0].title == layers[first][1].title
        np.testing.assert_allclose(layers[first][0].values, layers[first][1].values / DIVISOR)
        assert np.nanmin(layers[second][0].values - layers[second][1].values) > 0
    assert_corrected(
        *((s.density, s.se) for each in both for s in [pictures.surface(fit, each)(30, None)])
    )
    columns = {
        "grid": ("predictions", "prediction", "se"),
        "visits": ("predictions", "abundance", "se"),
    }
    if written := (columns | {"transects": ("mesh", "density", "sd")}).get(kind.name):
        assert_corrected(
            *(figures(pictures.tables(fit, each)[written[0]], *written[1:]) for each in both)
        )


def test_the_further_figures_of_each_kind_are_corrected():
    moose = small_fit("grid")
    for names in (("mean", "mean_se"), ("density", "density_se")):
        assert_corrected(
            *([moose.estimate(corrections=c).details[n] for n in names] for c in (TWO, None))
        )
    assert_corrected(*(figures(moose.estimate_by("stratum", corrections=c)) for c in (TWO, None)))
    total = moose.estimate().total
    after = moose.next_sites(3, corrections=TWO)["se_after"], moose.next_sites(3)["se_after"]
    assert_corrected(([total / DIVISOR] * 3, after[0]), ([total] * 3, after[1]))

    survey = small_fit("plots").survey
    assert_corrected(
        *(figures(plots.knot_sensitivity(survey, [2], [4], corrections=c)) for c in (TWO, None))
    )
    birds = small_fit("visits").estimate(corrections=TWO)
    assert sum(birds.details["split"].values()) == pytest.approx(birds.total)
    for kind in ("transects", "visits"):
        estimate, draws = (
            small_fit(kind).estimate(corrections=TWO),
            small_fit(kind).draws(corrections=TWO),
        )
        assert np.quantile(draws, [0.05, 0.95]) == pytest.approx(
            [estimate.lower, estimate.upper], rel=0.05
        )


def test_the_interval_of_a_lognormal_total_is_that_of_a_product_of_lognormals():
    corrections = Corrections.parse("decay=163:13,pellets=25:4")
    interval = Total(9e6, 2e6, "lognormal").interval(0.95, corrections)
    log_sd = np.sqrt(np.log1p((2 / 9) ** 2) + np.log1p((13 / 163) ** 2 + (4 / 25) ** 2))
    expected = stats.lognorm(log_sd, scale=9e6 / 163 / 25).interval(0.95)
    assert (interval.lower, interval.upper) == pytest.approx(expected)


@pytest.mark.parametrize("share_se", [0.03, 0.12])
def test_the_interval_covers_when_the_share_seen_is_itself_an_estimate(share_se):
    """A quarter of 400 sites are counted, and a separate study measures availability."""
    rng, covered = np.random.default_rng(1), []
    for _ in range(2000):
        animals = rng.poisson(rng.gamma(2, 5, 400))
        counts = rng.binomial(animals[:100], 0.6)
        total = Total(
            400 * counts.mean(), 400 * stats.sem(counts) * 0.75**0.5, df=99, floor=counts.sum()
        )
        believed = min(rng.normal(0.6, share_se), 1)
        interval = total.interval(0.9, Corrections.parse({"availability": (believed, share_se)}))
        covered.append(interval.lower <= animals.sum() <= interval.upper)
    assert np.mean(covered) == pytest.approx(0.9, abs=0.025)


@given(
    st.floats(1, 1e6), st.floats(0, 2), st.sampled_from(["normal", "lognormal", "log-symmetric"]),
    st.floats(0, 1), st.floats(0.05, 1), st.floats(0, 0.5), st.floats(0.01, 0.999),
)  # fmt: skip
def test_a_corrected_interval_holds_its_total_and_the_animals_seen(
    total, cv, shape, seen, share, se, level
):
    corrections = Corrections.parse({"availability": (share, se)})
    interval = Total(total, cv * total, shape, 5, floor=seen * total).interval(level, corrections)
    assert seen * total <= interval.lower <= interval.total <= interval.upper < np.inf


def test_a_census_gets_an_interval_from_its_correction_alone():
    sites = pd.DataFrame({"x": range(30), "y": 0, "count": 10})
    fit = grid.fit(grid.Survey(sites))
    estimate = fit.estimate(corrections="haulout=0.95:0.1")
    assert (estimate.total, estimate.se) == pytest.approx((300 / 0.95, 30 / 0.95**2))
    assert estimate.lower == 300 < estimate.upper
    assert more_effort(fit, estimate) == []


def test_no_effort_lowers_the_corrections_own_error(fit):
    plain, corrected = fit.estimate(), fit.estimate(corrections=TWO)
    efforts = more_effort(fit, corrected)
    assert [e.cv for e in efforts] == pytest.approx(
        [np.hypot(e.cv, CV) for e in more_effort(fit, plain)]
    )
    (same,) = (each for each in efforts if each.factor == 1)
    assert same.margin * corrected.total == pytest.approx((corrected.upper - corrected.lower) / 2)
    with pytest.raises(InputError, match="CV of 13%, a floor that no effort lowers"):
        effort_for(fit, corrected, 0.12)


def test_a_plan_for_plots_has_the_same_floor():
    plain, corrected = (planning.Setting(1000, "1km", correction_cv=cv) for cv in (0, 0.1))
    first, second = (planning.Design(setting, "50m", 0.2) for setting in (plain, corrected))
    assert second.cv == pytest.approx(np.hypot(first.cv, 0.1))
    assert second.power(0.3) == pytest.approx(first.power(0.3))
    with pytest.raises(InputError, match="out of reach"):
        planning.for_target(corrected, "50m", 0.09)


def test_the_summary_says_what_the_total_is_of(fit):
    assert "of the animals that could be seen" in repr(fit.estimate())
    assert "divided by g0 0.8 (standard error 0.1) and pellets 25 (taken as exact)" in repr(
        fit.estimate(corrections="g0=0.8:0.1,pellets=25")
    )


@pytest.mark.parametrize(
    "given",
    [
        "decay=163:13,g0=0.8",
        " decay = 163 ± 13; g0=80% ",
        "decay=1.63e2:13.0,g0=.8:0,",
        ["decay=163:13", "g0=0.8"],
        {"decay": (163, 13), "g0": np.float64(0.8)},
        {"decay": {"value": 163, "se": 13}, "g0": "0.8"},
        [{"name": "decay", "value": 163, "se": 13}, Correction("g0", 0.8)],
    ],
)
def test_corrections_may_be_written_in_several_ways(given):
    assert Corrections.parse(given) == (Correction("decay", 163, 13), Correction("g0", 0.8))
    assert as_text(given) == "decay=163:13,g0=0.8"


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("0.65", "NAME=VALUE"),
        (0.65, "NAME=VALUE"),
        ("availability", "NAME=VALUE"),
        ("availability=0,65", "decimal points"),
        ("decay=1,630", "decimal points"),
        ("decay=nan", "NAME=VALUE"),
        ("decay=163:13:2", "NAME=VALUE"),
        ({"decay": {"value": 163, "cv": 0.1}}, "NAME=VALUE"),
        ("g0=0", "above 0"),
        ("g0=0.5:-0.1", "not below 0"),
        ("availability=65", "For 65%, give 0.65"),
        ("haul-out=1.53", "For a correction factor of 1.53, give 0.654"),
        ("availability=0.65:5", "For 5%, give 0.05"),
        ("decay=163:8%", "both"),
        ("g0=0.8,G(0)=0.7", "twice"),
    ],
)
def test_a_correction_that_is_unclear_is_refused(given, cause):
    with pytest.raises(InputError, match=f"`corrections`.*{cause}"):
        small_fit("plots").estimate(corrections=given)


def test_a_correction_that_may_be_upside_down_or_repeated_is_warned_of():
    def codes(kind, corrections, **settings):
        return {
            c.code for c in small_fit(kind).estimate(corrections=corrections, **settings).warnings
        }

    assert "correction-inverted" in codes("plots", "scf=1.3")
    assert "corrected-twice" in codes("grid", "sightability=0.8")
    quiet = codes("plots", "detection=0.8,decay=163") | codes(
        "grid", "detection=0.8", method="fpbk"
    )
    assert not quiet & {"correction-inverted", "corrected-twice"}


def test_a_column_of_rates_stops_being_a_warning_once_all_are_given():
    sites = pd.DataFrame(
        {"x": range(60), "y": 0, "count": [3, None, 5] * 20, "decay": 163, "defecation": 25}
    )
    fit = grid.fit(grid.Survey(sites, "count"), covariance="none")

    def warned(corrections):
        return any("`--corrections`" in c.remedy for c in fit.checks(corrections=corrections))

    assert [warned(None), warned("decay=163"), warned("decay=163,defecation=25")] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_an_analysis_file_carries_them_to_the_json_the_report_and_the_next_run(
    kind, wildtally, tmp_path
):
    design, model = SMALL[kind]
    tables = {"example": design, "settings": model | {"corrections": TWO}}
    lines = [
        f"[{t}]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in rows.items())
        for t, rows in tables.items()
    ]
    (file := tmp_path / "a.toml").write_text(f'format = 1\nkind = "{kind}"\n' + "".join(lines))

    result = wildtally.json("run", file, "--out", tmp_path / "out")

    plain = small_fit(kind).estimate()
    assert_corrected((result["total"], result["se"]), (plain.total, plain.se))
    assert result["corrections"][1] == {"name": "g0", "value": 0.8, "se": 0.08}
    assert set(pd.read_csv(tmp_path / "out/estimate.csv")["corrections"]) == {TWO}
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert "divided by availability 0.65 (standard error 0.05)" in report
    assert "a floor that no effort lowers" in report
    assert f"corrections={TWO!r}" in script(
        Recipe(KINDS[kind], settings=tables["settings"], example=design)
    )


def test_the_flag_may_be_repeated_and_is_saved_and_planned_from(wildtally, tmp_path):
    survey = small_fit("plots").survey
    survey.plots.to_file(photos := tmp_path / "photos.gpkg")
    survey.region.to_file(bay := tmp_path / "bay.gpkg")
    flags = [word for each in TWO.split(",") for word in ("--corrections", each)]
    result = wildtally.json("plots", photos, "--region", bay, *flags, "--out", tmp_path / "out")
    saved = tmp_path / "out/analysis.toml"
    assert tomllib.loads(saved.read_text("utf-8"))["settings"]["corrections"] == TWO
    assert wildtally.json("run", saved)["total"] == result["total"]
    assert wildtally.json("plan", "--from", saved, "--fraction", 1)["cv"] == pytest.approx(
        CV, rel=1e-4
    )
    assert "For 65%" in wildtally.refusal(
        "plots", photos, "--region", bay, "--corrections", "haulout=65"
    )


def test_a_shared_correction_cancels_in_a_trend_and_each_surveys_own_does_not():
    def run(shared=None, own=(None, None, None)):
        surveys = [
            {
                "name": 2020 + i,
                "example": {"seed": i, "plot_size": 400},
                "settings": {"corrections": c},
            }
            for i, c in enumerate(own)
        ]
        settings = {"corrections": shared, "coarse": 2, "fine": 0}
        return analysis.run(
            {"kind": "plots", "example": {}, "settings": settings, "surveys": surveys}
        )

    plain, shared = run(), run(TWO)
    assert shared.trend.to_dict() == pytest.approx(plain.trend.to_dict(), abs=1e-6)
    before, after = plain.change(2020, 2022), shared.change(2020, 2022)
    assert_corrected((after.difference, after.se), (before.difference, before.se))
    assert after.relative_upper == pytest.approx(before.relative_upper)

    yearly = run(own=["haulout=0.6:0.1", "haulout=0.61:0.1", None])
    assert yearly.estimates["2021"].total == pytest.approx(plain.estimates["2021"].total / 0.61)
    assert yearly.change(2020, 2021).relative_upper > plain.change(2020, 2021).relative_upper + 0.05
    assert "surveys-differ" in [check.code for check in yearly.checks()]
