"""A page says when it has lost its server, and agrees with it once it is back."""

import os
import sys
from contextlib import closing

import pytest
from playwright.sync_api import expect

from estimators import plots
from tests.analysis import made_up
from tests.browser.harness import Screen, served
from tests.browser.relay import Relay
from tests.browser.test_hosting import free_port
from tests.surveys import ROOT

pytestmark = pytest.mark.journey
PANEL_SERVE = (sys.executable, "-m", "panel", "serve", str(ROOT / "dashboard" / "panel_app.py"))


def sentence(**model):
    survey = plots.Survey(made_up.PHOTOS, made_up.CORNERS)
    return plots.fit(survey, **model).estimate().sentence()


def upload(screen, folder):
    made_up.CORNERS.to_csv(folder / "region.csv", index=False)
    made_up.PHOTOS.to_csv(folder / "photos.csv", index=False)
    screen.upload(folder.iterdir())
    expect(screen.headline).to_have_text(sentence())


def redrawn(screen, relay):
    """Cut the line, so that the page is drawn anew from what the server holds."""
    relay.cut()
    screen.connection_is("lost")
    relay.mend()
    screen.connection_is("live")


def test_a_visit_and_its_files_outlast_a_break(browser, server, tmp_path):
    with closing(Relay(server.url)) as relay:
        screen = Screen(browser, relay.url)
        upload(screen, tmp_path)
        slider = screen.control("Fine knots")

        # A line that only stalls delivers everything in the end.
        relay.stall()
        screen.slide("Fine knots", 6)
        screen.sees("connection to the server is lost")
        slider.focus()
        screen.page.keyboard.press("ArrowRight")
        expect(slider).to_have_value("6")
        relay.mend()
        expect(screen.headline).to_have_text(sentence(fine=6))
        screen.connection_is("live")

        # The server never hears of this move.
        relay.stall()
        screen.slide("Fine knots", 20)
        redrawn(screen, relay)
        expect(slider).to_have_value("6")
        expect(screen.headline).to_have_text(sentence(fine=6))

        # The browser never hears the result of this one.
        relay.stall(only_answers=True)
        screen.slide("Fine knots", 9)
        screen.connection_is("lost")
        redrawn(screen, relay)
        expect(screen.headline).to_have_text(sentence(fine=9))

        # Charts that were drawn anew still follow their data.
        screen.press("Simulated")
        screen.sees("The true total is")
        expect(screen.page).to_have_url(relay.url)
        screen.draws_the_same_as(server.url)
        screen.page.close()


def test_panel_serve_has_links_uploads_and_reconnecting_and_a_restart_is_said(browser, tmp_path):
    command = (*PANEL_SERVE, "--address", "127.0.0.1", "--port", str(port := free_port()))
    env = {**os.environ, "WILDTALLY_SIMULATE": "asked"}
    with closing(Relay(f"http://localhost:{port}/panel_app")) as relay:
        with served(command, env=env) as server:
            screen = Screen(browser, relay.url + "?fine=9&bokeh-session-id=chosen")
            expect(screen.control("Fine knots")).to_have_value("9")
            upload(screen, tmp_path)
            assert screen.errors == screen.outside == []
            redrawn(screen, relay)
            expect(screen.headline).to_have_text(sentence())
            assert "Traceback" not in server.log.read_text("utf-8")
        screen.sees("connection to the server is lost")
        with served(command, env=env):
            screen.sees("This visit has ended")
            screen.press("Reload")
            screen.connection_is("live")
            expect(screen.page).to_have_url(relay.url + "?source=upload")
            screen.page.close()
