"""HTML for the panels. Everything that comes from a log or a judge is escaped here."""

from base64 import b64encode
from collections.abc import Collection
from datetime import datetime
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from contestlib.workbook.labels import COLUMNS, VALUE_LABELS

ROW_HEIGHT = 26
STYLE = f"""<style>
.contestlib table {{ border-collapse: collapse; font-size: 13px; }}
.contestlib tr {{ height: {ROW_HEIGHT}px; }}
.contestlib th, .contestlib td {{ padding: 0 6px; line-height: 20px; text-align: left; white-space: nowrap; }}
.contestlib .wrap td {{ white-space: normal; }}
.contestlib th {{ background: var(--jp-layout-color2); }}
.contestlib tr:nth-child(even) {{ background: var(--jp-rendermime-table-row-background); }}
.contestlib tr.chosen {{ background: #2196f333; }}
.contestlib td.number {{ text-align: right; }}
.contestlib code {{ white-space: pre; font-size: 13px; }}
.contestlib mark {{ background: #ffb3b3; color: #000; font-weight: bold; }}
.contestlib h4 {{ margin: 12px 0 2px; font-size: 15px; }}
.contestlib a {{ color: var(--jp-content-link-color); margin-right: 16px; }}
.contestlib .notice {{ padding: 4px 10px; line-height: 20px; white-space: pre-wrap;
    border-left: 4px solid #2e7d32; background: #2e7d3218; }}
.contestlib .error {{ border-color: #c62828; background: #c6282818; }}
.contestlib .warning {{ border-color: #ef8f00; background: #ef8f0018; }}
.contestlib .pick {{ line-height: 22px; }}
.contestlib .widget-label {{ text-align: left; }}
</style>"""


def text(value: object) -> str:
    # A dollar sign would start a formula in JupyterLab.
    return escape(str(value)).replace("$", "<span>$</span>")


def notice(message: object, kind: str = "done") -> str:
    return f'<div class="notice {kind}" role="status">{text(message)}</div>'


def heading(title: object) -> str:
    return f"<h4>{text(title)}</h4>"


def download(name: str, data: bytes) -> str:
    """The file travels inside the link, so it works wherever the contest folder is."""
    address = f"data:application/octet-stream;base64,{b64encode(data).decode()}"
    return f'<a download="{escape(name)}" href="{address}">⬇ {text(name)}</a>'


def table(frame: pd.DataFrame, chosen: Collection[object] = (), wrap: bool = True) -> str:
    head = "".join(f"<th>{text(COLUMNS.get(name, name))}</th>" for name in frame.columns)
    rows = (
        f'<tr class="{"chosen" * (key in chosen)}">{"".join(map(_cell, frame.columns, values))}</tr>'
        for key, *values in frame.itertuples(name=None)
    )
    return f'<table class="{"wrap" * wrap}"><tr>{head}</tr>{"".join(rows)}</table>'


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return "<td></td>"
    if isinstance(value, bool | np.bool_) or column == "credited":
        return f"<td>{'✓' if value else '—'}</td>"
    if isinstance(value, datetime):
        return f"<td>{value:%d.%m %H:%M}</td>"
    if isinstance(value, int | np.integer):
        return f'<td class="number">{value}</td>'
    if column == "text":
        return f"<td><code>{text(value)}</code></td>"
    return f"<td>{text(VALUE_LABELS.get(column, {}).get(value, value))}</td>"
