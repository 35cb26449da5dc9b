"""The manual's examples run, its links lead somewhere, and it explains every warning."""

import re
import shlex
from itertools import groupby

import pytest

from tests import manual_files
from tests.surveys import ROOT

PAGES = {
    path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}


@pytest.mark.parametrize(
    "page",
    [page for page, text in PAGES.items() if "```python" in text],
    ids=lambda page: page.name,
)
@pytest.mark.journey
def test_the_python_examples_run(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"```python\n(.*?)```", PAGES[page], re.DOTALL):
        exec(example, {})
        assert capsys.readouterr().out


def commands(text):
    """Those in blocks and in tables, but for servers and clusters, which have tests of their own."""
    blocks = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
    lines = re.findall(r"^wildtally (.+)", blocks, re.MULTILINE)
    lines += re.findall(r"\| `wildtally (\w+ \w+\.csv .+)` \|", text)
    return [shlex.split(line) for line in lines if "--scheduler" not in line]


@pytest.mark.parametrize(
    "page", [page for page, text in PAGES.items() if commands(text)], ids=lambda page: page.name
)
@pytest.mark.journey
def test_the_commands_run(page, wildtally, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    manual_files.for_plots(tmp_path)
    for analysis in re.findall(r"```toml\n(.*?)```", PAGES[page], re.DOTALL):
        (tmp_path / "programme.toml").write_text(analysis, "utf-8")
    for name, own in groupby(commands(PAGES[page]), lambda words: words[0]):
        # Grids and visits each have a sites.csv of their own.
        if name in ("grid", "transects", "visits"):
            getattr(manual_files, f"for_{name}")(tmp_path)
        for words in own:
            brief = ["--replicates", 5] * (name == "simulate" or "--check" in words)
            alone = ["--workers", 1] * (name not in ("plan", "example"))
            assert wildtally.text(*words, *brief, *alone)


def test_links_lead_to_a_file_and_a_heading():
    for page, text in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", text):
            target = (page.parent / file).resolve()
            assert target.exists(), (page, file)
            if anchor:
                headings = re.findall(r"^#+ (.+)", PAGES[target], re.MULTILINE)
                assert anchor in [
                    heading.lower().replace(",", "").replace(" ", "-") for heading in headings
                ]


def test_every_warning_is_in_the_manual():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("estimators/**/*.py"))
    codes = set(re.findall(r'(?:Check|Uncorrected|Rival|\.warn)\(\s*"([a-z-]+)"', source))
    assert codes
    assert codes <= set(re.findall(r"`([a-z-]+)`", "".join(PAGES.values())))
