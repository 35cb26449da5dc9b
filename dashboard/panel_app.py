"""The dashboard for Panel's own server: `panel serve dashboard/panel_app.py`."""

from dashboard.server.session import open_session

if __name__.startswith("bokeh_app"):
    open_session()
