"""The manual's Markdown as HTML, so that it can be read at a field station."""

import re
from functools import cache
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token

FIRST = "start"
_PACKAGE = Path(__file__).parents[1]
# A wheel holds a copy of the README and the docs. In a clone they lie beside the package.
_ROOT = _PACKAGE / "manual" if (_PACKAGE / "manual").is_dir() else _PACKAGE.parent
_LINK = re.compile(r"(?:docs/)?([a-z-]+)\.md(#.*)?")


@cache
def topics() -> dict[str, str]:
    """Each page's title, in the order of the README's table."""
    listed = re.findall(r"^\| \[(.+?)\]\(docs/([a-z-]+)\.md\)", _text(FIRST), re.MULTILINE)
    titles = {FIRST: "Start here", **{name: title for title, name in listed}}
    for path in sorted(_ROOT.glob("docs/*.md")):
        titles.setdefault(
            path.stem, _text(path.stem).partition("\n")[0].strip("# ").replace("`", "")
        )
    return titles


@cache
def html_of(topic: str) -> str:
    """A link to another page has its topic and anchor as `data-page`. Pictures are left out."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(re.sub(r"!\[.*?\]\(.*?\)|<!--.*?-->", "", _text(topic)))
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", re.sub(r"[^\w -]", "", following.content.lower()).replace(" ", "-"))
        for link in (child for child in token.children or () if child.type == "link_open"):
            _point(link, topic)
    html = parser.renderer.render(tokens, parser.options, {})
    html = html.replace("<table>", '<div class="scrolls" tabindex="0"><table>')
    return str(html.replace("</table>", "</table></div>").replace("<pre>", '<pre tabindex="0">'))


def _point(link: Token, topic: str) -> None:
    target = str(link.attrs.pop("href"))
    if found := _LINK.fullmatch(f"{topic}.md{target}" if target.startswith("#") else target):
        link.attrs["href"] = f"?page=manual&manual.topic={found[1]}"
        link.attrs["data-page"] = found[1] + (found[2] or "")
    elif target.startswith("https://"):
        link.attrs |= {"href": target, "target": "_blank", "rel": "noreferrer"}


def _text(topic: str) -> str:
    return (_ROOT / ("README.md" if topic == FIRST else f"docs/{topic}.md")).read_text("utf-8")
