"""Saved analyses repeat their results."""

import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from estimators import InputError, analysis
from estimators.analysis import bundles, stored
from estimators.analysis.script import script
from estimators.io.formats.archives import zipped
from estimators.kinds import KINDS
from tests.analysis import made_up

FORMAT_1 = Path(__file__).with_name("format-1")
"""Never edit these files: every later release must open them."""


@pytest.mark.parametrize("name", sorted(path.name for path in FORMAT_1.glob("*.toml")))
def test_format_1_opens_whole_and_gives_its_saved_result(name):
    recipe, result = bundles.open_analysis(FORMAT_1 / name), analysis.run(FORMAT_1 / name)
    if recipe.has_many:
        assert not result.failures
        assert result.trend.annual_change == pytest.approx(recipe.saved["annual_change"], rel=1e-3)
    else:
        assert (result.total, result.se) == pytest.approx(
            (recipe.saved["total"], recipe.saved["se"]), rel=1e-3
        )
        assert not {"input-changed", "result-changed"} & {check.code for check in result.warnings}
    again = stored.parsed(
        stored.toml_bytes(written := stored.parsed((FORMAT_1 / name).read_bytes(), name)), name
    )
    assert stored.to_mapping(again) == stored.to_mapping(written)


def test_a_zip_of_format_1_opens_and_keeps_files_of_one_name_apart():
    zipped_result, loose = (
        analysis.run(FORMAT_1 / name) for name in ("programme.zip", "programme.toml")
    )
    assert zipped_result.table()["total"].tolist() == loose.table()["total"].tolist()
    assert loose.table()["total"].nunique() == 3


@pytest.mark.parametrize("kind", KINDS)
def test_the_saved_file_and_its_script_repeat_the_command(wildtally, kind, tmp_path, monkeypatch):
    result = wildtally.json(
        *made_up.command(kind, tmp_path), "--level", 0.8, "--out", tmp_path / "out"
    )
    monkeypatch.chdir(tmp_path / "out")
    assert wildtally.json("run", "analysis.toml") == result
    exec(script(bundles.open_analysis(Path("analysis.toml"))), names := {})
    assert (names["estimate"].total, names["estimate"].lower) == (result["total"], result["lower"])


@pytest.mark.parametrize("name", ["plots.toml", "example.toml", "programme.toml"])
def test_the_script_of_units_examples_and_many_surveys(name, monkeypatch):
    monkeypatch.chdir(FORMAT_1)
    exec(script(bundles.open_analysis(Path(name))), names := {})
    expected = analysis.run(name)
    if "programme" in names:
        assert names["programme"].trend == expected.trend
    else:
        assert names["estimate"].total == expected.total
        assert names["units"]["total"].iloc[-1] == expected.parts[-1]["total"]


def test_data_that_changed_since_is_named(tmp_path):
    shutil.copytree(FORMAT_1, tmp_path, dirs_exist_ok=True)
    path = tmp_path / "data/photos.csv"
    path.write_text("\n".join(path.read_text().splitlines()[:-9]))
    warnings = analysis.run(tmp_path / "plots.toml").warnings
    assert [check.code for check in warnings[:2]] == ["input-changed", "result-changed"]
    assert warnings[0].message.startswith("photos.csv changed")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('kind = "plots"', "format = 1"),
        ('format = 2\nkind = "plots"\nnew = 1', "format is 2.*Install a later one"),
        ('format = 1\nkind = "plot"', "must be one of plots, grid"),
        ('format = 1\nkind = "plots"\n[settings]\ncorse = 3', "Did you mean coarse"),
        ('format = 1\nkind = "plots"\n[settings]\nlevel = 90', "For 90%, give 0.9"),
        ('format = 1\nkind = "plots"\n[settings]\ncount = true', "must be text"),
        ('format = 1\nkind = "plots"\n[files]\nplots = "C:\\data\\a.csv"', "Write paths with /"),
        ('format = 1\nkind = "plots"\n[files]\nplots = 3', "in quotation marks"),
        ('format = 1\nkind = "plots"\n[files]\nplots = "a.csv"', "no file for region"),
        (
            'format = 1\nkind = "plots"\nsurveys = [{name = "a"}, {name = "a"}]',
            "two surveys are named",
        ),
        (
            'format = 1\nkind = "plots"\nsurveys = [{name = "a", settings = {level = 0.8}}]',
            "survey a: 'level'",
        ),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, text, words):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(InputError, match=words):
        analysis.run(tmp_path / "a.toml")


@settings(max_examples=150)
@given(st.sampled_from(["plots.toml", "programme.toml", "grid.toml"]), st.data())
def test_a_damaged_file_raises_only_our_own_error(name, data):
    lines = (FORMAT_1 / name).read_text("utf-8").splitlines()
    place = data.draw(st.integers(0, len(lines) - 1))
    value = data.draw(
        st.sampled_from(
            ["[]", "[1]", "{}", "{a = 1}", "nan", "-1", "true", '""', "1979-05-27", "07:32:00"]
        )
    )
    lines[place] = f"{lines[place].partition('=')[0].strip('[]')} = {value}"
    try:
        recipe = stored.parsed("\n".join(lines).encode(), name)
    except InputError:
        return
    assert stored.parsed(stored.toml_bytes(recipe), name).kind is recipe.kind


def test_a_zipped_analysis_reads_no_file_outside_it(tmp_path):
    text = (
        (FORMAT_1 / "plots.toml")
        .read_text("utf-8")
        .replace('"data/', f'"{FORMAT_1.as_posix()}/data/')
    )
    (tmp_path / "a.zip").write_bytes(zipped({"analysis.toml": text.encode()}))
    with pytest.raises(InputError, match="not among its files"):
        analysis.run(tmp_path / "a.zip")
