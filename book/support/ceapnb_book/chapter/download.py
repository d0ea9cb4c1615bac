"""Offer the numbers behind a figure as a file.

The file is held in the link itself, so the link works wherever the page does: on the site, in
JupyterLab, and in a notebook that has been passed on.
"""

import base64
import csv
import io
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

import numpy as np
from IPython.display import HTML, display

DIGITS = 6
"""More significant digits than any figure can show, and few enough to keep the page small."""


def download(file_name: str, rows: Iterable[Mapping[str, Any]], label: str) -> None:
    """Show a link that saves rows as a CSV file. Their keys, the same in each, head its columns."""
    data = base64.b64encode(_as_csv(list(rows)).encode()).decode()
    link = f'<a download="{escape(file_name)}" href="data:text/csv;base64,{data}">'
    display(HTML(f'<p class="download">{link}{escape(label)}</a> (CSV)</p>'))


def _as_csv(rows: list[Mapping[str, Any]]) -> str:
    if not rows:
        raise ValueError("there are no rows to download")
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        if row.keys() != rows[0].keys():
            raise ValueError(f"one row has the columns {list(row)}, and the first {list(rows[0])}")
        writer.writerow({column: _written(value) for column, value in row.items()})
    return text.getvalue()


def _written(value: Any) -> Any:
    return f"{value:.{DIGITS}g}" if isinstance(value, float | np.floating) else value
