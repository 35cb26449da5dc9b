"""A what-if in HTML, for the page and the report."""

from html import escape

from dashboard.views.atlases import atlas_html
from dashboard.views.messages import Wording
from dashboard.views.tables import table_html
from estimators.contract.pictures import Card
from estimators.contract.what_if import WhatIf


def what_if_html(found: WhatIf, card: Card, wording: Wording) -> str:
    maps = "".join(f"<div>{atlas_html(each)}</div>" for each in card.atlases)
    return (
        f'<p role="status"><strong>{escape(card.caption)}</strong></p>'
        f'<div class="what-if"><div>{table_html(card.table)}</div>{maps}</div>'
        + "".join(wording.alert(check, "warning") for check in found.warnings)
        + f'<p class="quiet small">{escape(" ".join(found.notes))}</p>'
    )
