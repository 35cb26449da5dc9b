"""Nothing of the user's is lost, and a machine's limits end in a message."""

import errno
import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl
import pytest

from dashboard.cli import main
from estimators import InputError
from estimators.io.files import read_uploads
from estimators.io.output import saving
from tests.analysis import made_up


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def command(tmp_path):
    made_up.PHOTOS.to_csv(tmp_path / "photos.csv", index=False)
    made_up.CORNERS.to_csv(tmp_path / "bay.csv", index=False)
    return "plots", tmp_path / "photos.csv", "--region", tmp_path / "bay.csv", "--out", tmp_path


def test_only_what_was_written_and_not_changed_since_is_replaced(wildtally, command, tmp_path):
    openpyxl.Workbook().save(tmp_path / "results.xlsx")
    (tmp_path / "report.html").write_text("<p>My report")
    mine = contents(tmp_path)
    assert wildtally.text(*command, status=2) == ""
    assert "report.html and results.xlsx, which wildtally did not write" in wildtally.remarks
    assert contents(tmp_path) == mine


def test_an_earlier_run_is_replaced_with_or_without_its_record(wildtally, command, tmp_path):
    wildtally.text(*command)
    first = contents(tmp_path)
    new = {
        name: content + b"\n"
        for name, content in first.items()
        if name not in ("photos.csv", "bay.csv", saving.RECORD)
    }
    (tmp_path / saving.RECORD).unlink()
    openpyxl.load_workbook(tmp_path / "results.xlsx").save(tmp_path / "results.xlsx")
    with pytest.raises(InputError, match=r"holds results\.xlsx, which"):
        saving.write_results(tmp_path, new)
    (tmp_path / "results.xlsx").write_bytes(first["results.xlsx"])
    saving.write_results(tmp_path, new)
    saving.write_results(tmp_path, {name: first[name] for name in new})
    assert contents(tmp_path) == first
    (tmp_path / "residuals.csv").write_bytes(first["residuals.csv"] + b"my note")
    with pytest.raises(InputError, match=r"holds residuals\.csv, which"):
        saving.write_results(tmp_path, new)


def test_a_workbook_that_is_held_open_leaves_the_earlier_run_whole(tmp_path, monkeypatch):
    saving.write_results(tmp_path, {"a.csv": b"old", "results.xlsx": b"old"})
    before, replace = contents(tmp_path), Path.replace
    new = {"a.csv": b"new", "b.csv": b"new", "results.xlsx": b"new"}

    def as_on_windows(path, target):
        if target.name == "results.xlsx":
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        with pytest.raises(InputError, match="none was changed"):
            saving.write_results(tmp_path, new)
    assert contents(tmp_path) == before
    (tmp_path / "~$results.xlsx").touch()
    with pytest.raises(InputError, match="open in another program"):
        saving.write_results(tmp_path, new)


def test_a_temporary_folder_that_cannot_be_used_is_named(wildtally, command, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    assert "temporary folder cannot be written" in read_uploads({"a.csv": b"x,y\n1,2"})[1][0]
    wildtally.text(*command, status=2)
    assert "temporary folder cannot be written" in wildtally.remarks.splitlines()[-1]


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and a limit on files' size")
@pytest.mark.journey
def test_a_full_disk_ends_in_a_message(command, tmp_path):
    program = [sys.executable, "-m", "dashboard", *map(str, command)]
    for start, words in (("exec >/dev/full", program[:-2]), ("ulimit -f 40", program)):
        done = subprocess.run(
            ["sh", "-c", f'{start}; exec "$@"', "-", *words], capture_output=True, text=True
        )
        assert done.returncode == 2
        assert "Traceback" not in done.stderr
        assert done.stderr.splitlines()[-1].startswith("wildtally: ")
    assert sorted(os.listdir(tmp_path)) == ["bay.csv", "photos.csv"]


def test_too_little_memory_ends_in_a_message(wildtally, command, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    for step in ("estimators.plots.fitting.fit_model", "estimators.io.formats.delimited.framed"):
        monkeypatch.setattr(step, exhausted)
        assert "too little memory" in wildtally.refusal(*command)


def test_a_decline_keeps_its_minus_sign_on_a_windows_pipe(command, tmp_path, monkeypatch):
    made_up.yearly(range(2019, 2022), growth=0.6).to_csv(tmp_path / "photos.csv", index=False)
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main([*map(str, command[:-2]), "--by", "year"]) == 0
    text = stream.buffer.getvalue().decode("cp1252")
    assert "interval -" in text
    assert "?" not in text
