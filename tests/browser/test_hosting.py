"""The public server, started by the Procfile's own line."""

import asyncio
import json
import os
import re
import socket
import sys
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect
from tornado.httpclient import HTTPClientError

from estimators import plots
from tests.analysis import made_up
from tests.browser.harness import SERVE, Screen, served
from tests.browser.visitor import Visitor
from tests.surveys import ROOT

pytestmark = pytest.mark.journey


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def health(server):
    with urllib.request.urlopen(server.url + "health") as answer:
        return json.load(answer)


@pytest.fixture(scope="module")
def public():
    line = (ROOT / "Procfile").read_text().removeprefix("web:").strip()
    env = {
        **os.environ,
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PORT": str(port := free_port()),
        "WILDTALLY_ORIGINS": "https://demo.example.org/, other.example.org:8443 "
        "*.class.example.org,[2001:db8::1]:8080",
        "WILDTALLY_MAX_MB": "1",
        # Nothing listens there, as if the server were offline.
        "WILDTALLY_MIRROR": f"http://127.0.0.1:{free_port()}",
        "WILDTALLY_DATA": "",
        "WILDTALLY_CACHE": str(ROOT / "build" / "no-cases"),
    }
    with served(["sh", "-c", f"exec {line}"], ROOT, env) as server:
        assert server.url == f"http://localhost:{port}/"
        yield server
        assert not re.findall("Traceback|failed with.*", server.log.read_text("utf-8"))


def listening(server):
    return {
        c.laddr.ip
        for c in psutil.Process(server.process.pid).net_connections()
        if c.status == "LISTEN"
    }


def test_only_a_public_server_listens_beyond_this_computer(server, public):
    assert (listening(server), listening(public)) == ({"127.0.0.1"}, {"0.0.0.0"})
    assert health(public)["status"] == "ok"


def answer(server, path, host, **headers):
    with closing(HTTPConnection("127.0.0.1", urlsplit(server.url).port)) as connection:
        connection.request("GET", path, headers={"Host": host, **headers})
        found = connection.getresponse()
        return found.status, found.read().decode(errors="replace")


def test_a_server_answers_only_to_its_own_names(server, public):
    script = "/static/js/bokeh-gl.min.js"
    disguised = {"X-Forwarded-Host": "localhost", "Origin": "http://elsewhere.example.org"}
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    for each in (server, public):
        for path in ("/", "/ws", script, "/login", "/health", "/favicon.ico"):
            status, words = answer(each, path, "elsewhere.example.org", **disguised, **upgrade)
            assert status == 403
            assert "elsewhere.example.org. If the server is yours, add the name to WILD" in words
        for host in ("localhost", "LOCALHOST.:9000", "127.0.0.1:80", "[::1]:5006"):
            assert answer(each, script, host)[0] == 200
        for host in ("localhost.example.org", "0.0.0.0", "192.0.2.7:8080", "[2001:db8::2]"):
            assert answer(each, script, host)[0] == 403
        assert answer(each, "/health", "192.0.2.7:8080")[0] == 200

    listed = ("demo.example.org:443", "other.example.org", "a.class.example.org", "[2001:db8::1]")
    for host in listed:
        assert (answer(server, script, host)[0], answer(public, script, host)[0]) == (403, 200)
    assert answer(public, script, "a.b.class.example.org")[0] == 403


def test_the_first_view_has_no_number_but_that_of_its_own_link(browser, public):
    def first_view(query):
        page = answer(public, f"/{query}", "localhost")[1]
        assert '<html lang="en"' in page
        assert "Loading the map" in page
        return [re.sub("<.*?>", "", found) for found in re.findall("<h1>(.*?)</h1>", page)]

    link = "?level=0.8"
    assert first_view(link) == []
    for query in (link, "?kind=grid"):
        screen = Screen(browser, public.url + query)
        shown = screen.headline.inner_text()
        screen.page.close()
        assert first_view(query) == [shown]
    assert first_view("?source=upload") == first_view("?page=plan") == []


def in_a_thread(visit):
    """Playwright has this thread's event loop."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, visit).result()


def test_a_page_connects_through_a_proxy_only_from_an_allowed_origin(public):
    async def visit(origin):
        headers = {"Origin": origin, "X-Forwarded-Proto": "https", "X-Forwarded-For": "203.0.113.7"}
        visitor = await Visitor().open(public.url, headers)
        answer = await visitor.set("Fine knots", 300, "runs from")
        visitor.close()
        return answer

    assert "runs from 0 to 48" in in_a_thread(visit("https://demo.example.org"))
    with pytest.raises(HTTPClientError, match="403"):
        in_a_thread(visit("https://elsewhere.example.org"))


def test_visitors_keep_their_files_apart_and_leave_none_behind(browser, public, tmp_path):
    made_up.CORNERS.to_csv(tmp_path / "region.csv", index=False)
    screens = []
    for times in (1, 3):
        # The same names and settings, so that only the contents tell the two apart.
        photos = made_up.PHOTOS.assign(count=made_up.PHOTOS["count"] * times)
        photos.to_csv(tmp_path / "photos.csv", index=False)
        screens.append(screen := Screen(browser, public.url + "?bokeh-session-id=same"))
        screen.upload(tmp_path.iterdir())
        expect(screen.headline).to_have_text(
            plots.fit(plots.Survey(photos, made_up.CORNERS)).estimate().sentence()
        )
    assert screens[0].headline.inner_text() != screens[1].headline.inner_text()
    expect(screen.page).to_have_url(public.url + "?source=upload")

    screen.control("Coordinate system").fill(f"+init={tmp_path}/photos.csv:1")
    screen.page.keyboard.press("Enter")
    screen.sees("takes only a code such as EPSG:4326")
    (tmp_path / "a.csv").write_text("x,y\n" + "1,2\n" * 200_000)
    (tmp_path / "b.csv").write_text("x,y\n" + "3,4\n" * 200_000)
    screen.drop([tmp_path / "a.csv", tmp_path / "b.csv"])
    screen.sees("was not taken: here all files together may be 1 MB")

    for screen in screens:
        screen.page.close()
    deadline = time.monotonic() + 60
    while health(public)["visitors"] > 0:
        assert time.monotonic() < deadline
        time.sleep(0.5)


def test_offline_a_case_study_says_so_and_offers_the_simulated_one(browser, public):
    screen = Screen(browser, public.url + "?source=case")
    screen.sees(re.compile("could not be downloaded. There seems to be no internet"))
    screen.press("Use the simulated example")
    screen.sees("400 surveys")
    screen.sees("Interval holds")
    screen.sees("Run 1,000")
    screen.sees("Click a cell")
    screen.page.close()


def test_a_password_guards_the_page_but_not_the_health_route(browser):
    thrifty = {"WILDTALLY_SIMULATE": "asked", "LOKY_MAX_CPU_COUNT": "1"}
    env = {**os.environ, **thrifty, "WILDTALLY_PASSWORD": "open sesame"}
    with served(SERVE, env=env) as server:
        assert health(server)["visitors"] == 0
        screen = Screen(browser, server.url + "?fine=9", wait=False)
        for password, words in (
            ("guess", "That is not the password"),
            ("open sesame", "Where they are"),
        ):
            screen.control("Password").fill(password)
            screen.press("Open")
            screen.page.wait_for_url(re.compile("fine"))
            screen.sees(words)
        expect(screen.control("Fine knots")).to_have_value("9")
        assert screen.outside == screen.errors == []
        screen.page.close()
