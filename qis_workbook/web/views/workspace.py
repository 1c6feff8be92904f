"""What every workspace has: its files and options, and its end."""

from flask import render_template, request
from flask.typing import ResponseReturnValue

from qis_workbook.web.answers import go_to, pages_of
from qis_workbook.web.shelf import Notice, shelf
from qis_workbook.web.tabs import tabs_of
from qis_workbook.web.uploads import chosen_options, uploaded
from qis_workbook.web.workspace import Workspace

pages = pages_of("workspace", Workspace, needs_return=False)


@pages.get("/")
def home(space: Workspace) -> ResponseReturnValue:
    return go_to(tabs_of(space)[0].endpoint, notice=request.args.get("notice"))


@pages.get("/options")
def options(space: Workspace) -> str:
    return render_template("options.html")


@pages.post("/options")
def change(space: Workspace) -> ResponseReturnValue:
    """The form sends positions among the files, since a browser may respell a name."""
    removed = set(request.form.getlist("remove", int))
    kept = [each for number, each in enumerate(space.parts.uploads) if number not in removed]
    files = space.with_files(kept, uploaded("files"))
    space.change(files=files, options=chosen_options(space.offers, space.parts.options))
    return go_to(".home")


@pages.get("/forget")
def ask(space: Workspace) -> str:
    return render_template("forget.html", family=shelf().family_of(space))


@pages.post("/forget")
def forget(space: Workspace) -> ResponseReturnValue:
    family = shelf().family_of(space)
    if "sure" not in request.form and any(each.is_busy or each.has_unsaved_work for each in family):
        return go_to(".ask")
    shelf().forget(space)
    also = "".join(f" So is the {each.label.lower()} that was made from it." for each in family[1:])
    return go_to("start.page", notice=shelf().post(Notice(f"The upload is forgotten.{also}", is_fault=False)))
