"""The manual's examples run, its links lead somewhere, and it explains every warning."""

import re

import pytest

from tests.surveys import ROOT

PAGES = {
    path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}


@pytest.mark.parametrize(
    "page",
    [page for page, text in PAGES.items() if "```python" in text],
    ids=lambda page: page.name,
)
def test_the_python_examples_run(page, capsys):
    for example in re.findall(r"```python\n(.*?)```", PAGES[page], re.DOTALL):
        exec(example, {})
        assert capsys.readouterr().out


def test_links_lead_to_a_file_and_a_heading():
    for page, text in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", text):
            target = (page.parent / file).resolve()
            assert target.exists(), (page, file)
            if anchor:
                headings = re.findall(r"^#+ (.+)", PAGES[target], re.MULTILINE)
                assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_warning_is_in_the_manual():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("estimators/**/*.py"))
    codes = set(re.findall(r'Check\(\s*"([a-z-]+)"', source))
    assert codes
    assert codes <= set(re.findall(r"`([a-z-]+)`", "".join(PAGES.values())))
