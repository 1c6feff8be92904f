"""The start page, with its templates and samples."""

from pathlib import Path

from flask import Blueprint, abort, redirect, render_template, send_file, url_for
from flask.typing import ResponseReturnValue

from qis_workbook.pipeline.catalogue import CAPTIONS, caption_of, is_known, study_names
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import read_filing
from qis_workbook.pipeline.samples import samples_of
from qis_workbook.web.answers import download_workbook
from qis_workbook.web.shelf import shelf

pages = Blueprint("start", __name__)


@pages.get("/")
def page(fault: str = "") -> str:
    studies = [
        (name, caption_of(name), samples_of(name)) for name in dict.fromkeys([*CAPTIONS, *study_names()])
    ]
    return render_template("start.html", studies=studies, fault=fault)


@pages.get("/templates/<study>.xlsx")
def template(study: str) -> ResponseReturnValue:
    if not is_known(study):
        abort(404)
    return download_workbook(load_edition(study).blank(), study)


@pages.get("/samples/<study>/<name>.xlsx")
def sample(study: str, name: str) -> ResponseReturnValue:
    return download_workbook(read_filing([sample_file(study, name)], Reading()).calculation, name)


def sample_file(study: str, name: str) -> Path:
    return (is_known(study) and samples_of(study).get(name)) or abort(404)


@pages.post("/forget/<token>")
def forget(token: str) -> ResponseReturnValue:
    shelf().forget(token)
    return redirect(url_for(".page"), 303)


@pages.get("/serve.js")
def script() -> ResponseReturnValue:
    # Windows may have registered another type for .js, under which a browser would not run it.
    return send_file("static/serve.js", "text/javascript")
