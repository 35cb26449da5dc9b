"""The case studies, and their download from a server of our own."""

import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from estimators import InputError, analysis, cases
from estimators.cases import catalogue
from estimators.cases.fetching import folder_of
from estimators.io.files import checksum

CONTENT = b"counts " * 5000
CASE = replace(catalogue.named("moose"), files={"data/a.rda": checksum(CONTENT)})


@pytest.fixture
def site(tmp_path, monkeypatch):
    class Site(BaseHTTPRequestHandler):
        asked, status, body = (), 200, CONTENT

        def do_GET(self):
            Site.asked += (self.path,)
            self.send_response(self.status)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(self.body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Site) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("WILDTALLY_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("WILDTALLY_CACHE", str(tmp_path))
        monkeypatch.delenv("WILDTALLY_DATA", raising=False)
        yield Site
        server.shutdown()


def test_a_file_is_downloaded_once_from_its_pinned_address(site):
    for _ in range(2):
        assert (folder_of(CASE) / "a.rda").read_bytes() == CONTENT
    assert site.asked == (f"/{CASE.repository}/data/a.rda",)


@pytest.mark.parametrize(
    ("status", "body", "words"),
    [
        (200, CONTENT[::-1], "wrong checksum"),
        (200, CONTENT[:999], "no internet connection, or it was cut"),
        (404, CONTENT, "no longer gives it"),
    ],
    ids=["checksum", "cut", "gone"],
)
def test_a_bad_download_is_named_leaves_nothing_and_can_be_tried_again(
    site, tmp_path, status, body, words
):
    site.status, site.body = status, body
    with pytest.raises(InputError, match=words):
        folder_of(CASE)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []
    site.status, site.body = 200, CONTENT
    assert (folder_of(CASE) / "a.rda").read_bytes() == CONTENT


def test_a_local_copy_is_used_and_checked(site, tmp_path, monkeypatch):
    monkeypatch.setenv("WILDTALLY_DATA", str(tmp_path))
    (tmp_path / "published").mkdir()
    (tmp_path / "published/a.rda").write_bytes(CONTENT)
    assert (folder_of(CASE), site.asked) == (tmp_path / "published", ())
    (tmp_path / "published/a.rda").write_bytes(b"other")
    with pytest.raises(InputError, match="not the published file"):
        folder_of(CASE)


@pytest.mark.parametrize(
    ("name", "published", "within"),
    [
        ("seals", 4012, 0.02),
        ("moose", 3658, 0.01),
        ("dolphins", 253.6, 0.12),
        ("jays", 227_091, 0.12),
    ],
)
def test_each_case_is_near_its_published_total_and_keeps_its_credit(data, name, published, within):
    case = catalogue.named(name)
    estimate = analysis.run({"kind": case.kind, "case": name, "settings": case.model})
    assert estimate.total == pytest.approx(published, rel=within)
    assert f"{published:,.0f}" in case.published
    assert case.credit in estimate.notes


def test_an_unknown_case_is_refused():
    with pytest.raises(InputError, match="The choices are seals, moose"):
        cases.read("whales")
