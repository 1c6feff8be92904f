"""The start page, with its templates and samples."""

from pathlib import Path

from flask import Blueprint, abort, render_template, request, send_from_directory
from flask.typing import ResponseReturnValue

from qis_workbook.pipeline.catalogue import caption_of, is_known
from qis_workbook.pipeline.editions import load_edition
from qis_workbook.pipeline.options import Reading
from qis_workbook.pipeline.reading import read_filing
from qis_workbook.pipeline.samples import samples_of
from qis_workbook.web.answers import download_workbook
from qis_workbook.web.options import OF_A_CLOSING, OF_A_MARKET, OF_A_RETURN, OF_TEXT, studies
from qis_workbook.web.shelf import shelf

pages = Blueprint("start", __name__)


@pages.get("/")
def page(**values: object) -> str:
    listed = [(name, caption_of(name), samples_of(name)) for name in studies()]
    return render_template(
        "start.html",
        studies=listed,
        of_a_return=OF_A_RETURN,
        of_a_market=OF_A_MARKET,
        of_a_closing=OF_A_CLOSING,
        of_a_filing=OF_TEXT,
        **values,
    )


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


@pages.post("/workspaces")
def listing() -> str:
    """Those of the browser whose secret this is. A cookie would go to every server on this computer."""
    return render_template("workspaces.html", spaces=shelf().made_by(request.form["browser"]))


@pages.get("/<name>.js")
def script(name: str) -> ResponseReturnValue:
    # Windows may have registered another type for .js, under which a browser would not run it.
    return send_from_directory("static", f"{name}.js", mimetype="text/javascript")
