"""A report's title, place, date and author."""

import pytest

from dashboard import report
from dashboard.cli import main
from estimators import InputError
from estimators.analysis import stored
from tests.workbooks import PLOTS, REGION

HEADING = {
    "title": "Seals <b>",
    "place": "Icy & Bay",
    "date": "June 2024",
    "author": 'A. "N." Other',
}
ESCAPED = ["Seals &lt;b&gt;", "Icy &amp; Bay", "June 2024", "A. &quot;N.&quot; Other"]


def test_the_flags_reach_the_report_and_the_saved_analysis(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PLOTS.to_csv("plots.csv", index=False)
    REGION.to_csv("region.csv", index=False)
    flags = [word for name, text in HEADING.items() for word in (f"--{name}", text)]
    main(["plots", "plots.csv", "--region", "region.csv", "--out", "out", *flags])
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert all(text in page for text in ESCAPED)
    assert stored.parsed((tmp_path / "out/analysis.toml").read_bytes(), "a").heading == HEADING


def test_python_writes_the_report_of_many_surveys(tmp_path):
    surveys = [{"name": str(2020 + seed), "example": {"seed": seed}} for seed in (1, 2)]
    described = {"kind": "plots", "example": {}, "surveys": surveys, **HEADING, "author": "Nobody"}
    page = report.write(described, tmp_path / "r.html", author=HEADING["author"]).read_text("utf-8")
    assert all(text in page for text in ESCAPED)


def test_a_date_may_be_written_as_toml_has_it():
    start = b'format = 1\nkind = "plots"\n'
    assert stored.parsed(start + b"date = 2024-06-01", "a").date == "2024-06-01"
    with pytest.raises(InputError, match="`place` must be text"):
        stored.parsed(start + b"place = [1]", "a")
