"""Many surveys in one call."""

import os
from functools import partial

import pandas as pd
import pytest
from distributed import LocalCluster

from estimators import InputError, analysis, plots, transects
from estimators.simulation.workers import LocalProcesses, in_order
from estimators.transects.reading.template import sheets
from tests.analysis.made_up import CORNERS, yearly

TABLE = yearly()


@pytest.fixture
def command(tmp_path):
    table = TABLE.astype({"count": object})
    table.loc[170, "count"] = "l2"
    table.iloc[::-1].to_csv(tmp_path / "all.csv", index=False)
    CORNERS.to_csv(tmp_path / "bay.csv", index=False)
    return "plots", tmp_path / "all.csv", "--region", tmp_path / "bay.csv", "--by", "Year"


def alone(year, **model):
    return plots.fit(plots.Survey(TABLE[TABLE["year"] == year], CORNERS), **model).estimate()


def test_each_survey_gets_its_own_total_and_a_bad_one_is_reported(wildtally, command, tmp_path):
    result = wildtally.json(*command, "--workers", 1, "--out", tmp_path / "out")
    totals = {each["name"]: each["total"] for each in result["estimates"]}
    assert list(totals) == ["2019", "2020", "2022", "2023"]
    assert totals == pytest.approx({name: alone(int(name)).total for name in totals}, rel=1e-4)
    assert result["trend"]["lower"] < -0.2 < result["trend"]["upper"] < 0
    assert [each["name"] for each in result["failures"]] == ["2021"]
    assert "'l2', which is not a number (row 231)" in result["warnings"][0]["message"]
    assert "5 of 5 surveys" in wildtally.remarks
    assert pd.read_csv(tmp_path / "out/estimates.csv")["problem"].notna().sum() == 1
    assert "Survey 2021 has no estimate" in (tmp_path / "out/report.html").read_text("utf-8")
    assert wildtally.json("run", tmp_path / "out/analysis.toml", "--workers", 1) == result


def test_local_workers_and_a_dask_cluster_give_the_same(wildtally, command):
    expected = wildtally.text(*command, "--workers", 1)
    assert wildtally.text(*command, "--workers", 2) == expected
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert wildtally.text(*command, "--scheduler", cluster.scheduler_address) == expected


def test_a_list_of_surveys_with_their_own_files_settings_and_times(tmp_path):
    surveys = [
        {"name": "first", "time": 2019, "files": {"plots": TABLE[TABLE["year"] == 2019]}},
        {"name": "lost", "time": 2020, "files": {"plots": tmp_path / "lost.csv"}},
        {
            "name": "last",
            "time": 2023,
            "files": {"plots": TABLE[TABLE["year"] == 2023]},
            "settings": {"fine": 3},
        },
    ]
    steps = []
    programme = analysis.run(
        {
            "kind": "plots",
            "files": {"region": CORNERS},
            "settings": {"fine": 6},
            "surveys": surveys,
        },
        progress=lambda *step: steps.append(step),
    )
    assert [each.total for each in programme.estimates.values()] == [
        alone(2019, fine=6).total,
        alone(2023, fine=3).total,
    ]
    assert "no such file" in programme.failures["lost"]
    assert steps == [(1, 3), (2, 3), (3, 3)]


def test_sightings_are_split_with_their_lines_and_never_shared():
    lines, sightings, region = sheets().values()
    both = pd.concat(
        [sightings.assign(trip="A"), sightings.iloc[::2].assign(trip="b")], ignore_index=True
    )
    files = {
        "lines": pd.concat([lines.assign(trip=t) for t in "aB"], ignore_index=True),
        "region": region,
    }

    def run(own):
        described = {"files": {**files, "sightings": own}, "settings": {"method": "conventional"}}
        return analysis.run({"kind": "transects", "by": "trip", **described})

    half = transects.fit(transects.Survey(lines, sightings.iloc[::2], region)).estimate(
        method="conventional"
    )
    assert run(both).estimates["B"].total == pytest.approx(half.total)
    assert run(both[both["trip"] == "A"])._empty == ("B",)
    with pytest.raises(InputError, match="sightings: there is no column 'trip'"):
        run(sightings)
    with pytest.raises(InputError, match="is that of no survey"):
        run(both.replace({"b": "c"}))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (TABLE.assign(year=TABLE["year"].mask(TABLE.index == 7)), "is missing in row 7"),
        (TABLE.assign(count=-1), "No survey could be estimated. For 2019"),
    ],
)
def test_what_leaves_no_result_is_refused(table, words):
    with pytest.raises(InputError, match=words):
        analysis.run(
            {"kind": "plots", "by": "year", "files": {"plots": table, "region": CORNERS}}, workers=1
        )


def test_a_task_that_kills_its_worker_does_not_stop_the_rest():
    pool = LocalProcesses(1)
    tasks = [partial(str, 1), partial(os._exit, 1), partial(str, 3)]
    assert list(in_order(tasks, pool, if_lost="lost")) == ["1", "lost", "3"]
    pool.close()
