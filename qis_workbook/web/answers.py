"""The two kinds of answer that are not a page of our own: a download, and a report with our bar."""

import io

from flask import Response, render_template, send_file

from qis_workbook.engine.calculation import Calculation
from qis_workbook.pipeline.saving import save_workbook

_TYPES = {"xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "html": "text/html"}


def download(content: bytes, name: str) -> Response:
    kind = _TYPES[name.rpartition(".")[2]]
    return send_file(io.BytesIO(content), kind, as_attachment=True, download_name=name)


def download_workbook(calculation: Calculation, stem: str) -> Response:
    content = io.BytesIO()
    save_workbook(calculation, content)
    return download(content.getvalue(), f"{stem}.xlsx")


def with_bar(report: bytes, bar: str, **values: object) -> str:
    """A report as it would be saved, with a template below its header. Users' text in it has no tags."""
    return (
        report.decode()
        .replace("</style>", f"{render_template('serve.css')}</style>", 1)
        .replace("</header>", f"</header>{render_template(bar, **values)}", 1)
    )
